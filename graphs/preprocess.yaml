# yaml-language-server: $schema=../schemas/graph.schema.json
scopeflow: 1
title: Flat-field, align and bin a stack
params:
  input: { type: path, description: 'Stack, folder or pattern' }
  out: { type: path, default: out, description: 'Gets each stack, with its drift as a table and a plot' }
  factor: { type: integer, default: 2, minimum: 1, description: Binning along Y and X }
  skipFlat: { type: boolean, default: false, description: 'For sparse specimens, which would be taken for shading' }
nodes:
  stack:
    type: image.read
    with: { path: '${input}' }
  shading:
    type: flatfield.estimate
    in: { image: stack }
  flat:
    type: flatfield.apply
    in: { image: stack, flat: shading }
    bypass: '${skipFlat}'
  aligned:
    type: align.stack
    in: { image: flat }
    with: { upsample: 10 }
  binned:
    type: image.bin
    in: { image: aligned }
    with: { factor: '${factor}' }
  save:
    type: image.write
    in: { image: binned }
    with: { path: '${out}/{name}.ome.tif' }
  saveDrift:
    type: table.write
    in: { table: aligned.shifts }
    with: { path: '${out}/{name}_drift.csv' }
  plot:
    type: figure.plot
    in: { table: aligned.shifts }
    with: { y: [dy, dx], title: Drift correction, xLabel: frame, yLabel: shift (px) }
  savePlot:
    type: figure.write
    in: { figure: plot }
    with: { path: '${out}/{name}_drift.svg' }
