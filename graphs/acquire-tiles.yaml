# yaml-language-server: $schema=../schemas/graph.schema.json
scopeflow: 1
title: Acquire a grid of tiles and stitch it
params:
  out: { type: path, default: out/acquire-tiles, description: 'Gets tiles/, the mosaic and a picture of it' }
  xStart: { type: number, default: 0, description: Centre of the first column of tiles (µm) }
  xEnd: { type: number, default: 2000, description: Centre of the last column (µm) }
  yStart: { type: number, default: 0, description: Centre of the first row (µm) }
  yEnd: { type: number, default: 1500, description: Centre of the last row (µm) }
  zStart: { type: number, default: 30, description: First plane (µm) }
  zEnd: { type: number, default: 70, description: Last plane (µm) }
  zStep: { type: number, default: 10, description: Distance between planes (µm) }
nodes:
  # Laser, filter, zoom and exposure are the rig's defaults. Set others here, or list several under `channels`.
  plan:
    type: plan.tiles
    with:
      xStart: ${xStart}
      xEnd: ${xEnd}
      yStart: ${yStart}
      yEnd: ${yEnd}
      zStart: ${zStart}
      zEnd: ${zEnd}
      zStep: ${zStep}
      overlap: 20
      snake: true
  tiles:
    type: acquire.stacks
    in: { table: plan }
    with: { path: '${out}/tiles/{name}.ome.tif' }
  saveFrames:
    type: table.write
    in: { table: tiles.frames }
    with: { path: '${out}/frames.csv' }

  # Joined first, so that all channels share one layout.
  channels:
    type: image.stack
    in: { image: tiles }
    with: { key: channel, axis: C }
  mosaic:
    type: stitch.tiles
    in: { image: channels }
  save:
    type: image.write
    in: { image: mosaic }
    with: { path: '${out}/stitched.ome.tif' }
  savePositions:
    type: table.write
    in: { table: mosaic.positions }
    with: { path: '${out}/positions.csv' }
  picture:
    type: figure.image
    in: { image: mosaic }
  savePicture:
    type: figure.write
    in: { figure: picture }
    with: { path: '${out}/stitched.png' }
