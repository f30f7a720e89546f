# yaml-language-server: $schema=../schemas/graph.schema.json
scopeflow: 1
title: Acquire a stack at intervals, and follow its brightness
params:
  out: { type: path, default: out/timelapse, description: 'Gets stacks/, a film of their projections and a plot' }
  count: { type: integer, default: 6, minimum: 1, description: Number of time points }
  interval: { type: number, default: 5, minimum: 0, description: From the start of one to the start of the next (s) }
  zStart: { type: number, default: 30, description: First plane (µm) }
  zEnd: { type: number, default: 70, description: Last plane (µm) }
  zStep: { type: number, default: 10, description: Distance between planes (µm) }
nodes:
  # The stage stays where it is in x and y, and the light is the rig's default.
  stack:
    type: plan.stack
    with: { zStart: '${zStart}', zEnd: '${zEnd}', zStep: '${zStep}' }
  plan:
    type: plan.timelapse
    in: { table: stack }
    with: { count: '${count}', interval: '${interval}' }
  stacks:
    type: acquire.stacks
    in: { table: plan }
    with: { path: '${out}/stacks/{name}.ome.tif' }
  saveFrames:
    type: table.write
    in: { table: stacks.frames }
    with: { path: '${out}/frames.csv' }

  projected:
    type: image.project
    in: { image: stacks }
  channels:
    type: image.stack
    in: { image: projected }
    with: { key: channel, axis: C }
  joined:
    type: image.stack
    in: { image: channels }
    with: { axis: T }
  film:
    type: image.set-scale
    in: { image: joined }
    with: { timeStep: '${interval}' }
  saveFilm:
    type: image.write
    in: { image: film }
    with: { path: '${out}/film.ome.tif' }

  # Measured stack by stack, while the next is awaited.
  brightness:
    type: measure.statistics
    in: { image: stacks }
  course:
    type: table.concat
    in: { table: brightness }
  saveCourse:
    type: table.write
    in: { table: course }
    with: { path: '${out}/brightness.csv' }
  plot:
    type: figure.plot
    in: { table: course }
    with: { x: t, y: mean, colour: channel, xLabel: time point, yLabel: mean (counts) }
  savePlot:
    type: figure.write
    in: { figure: plot }
    with: { path: '${out}/brightness.png' }
