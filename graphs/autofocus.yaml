# yaml-language-server: $schema=../schemas/graph.schema.json
scopeflow: 1
title: Find the focus, and snap a frame there
params:
  out: { type: path, default: out/autofocus, description: Gets the curve of sharpness and the focused frame }
  range: { type: number, default: 300, description: How far to search each way from the present focus (µm) }
nodes:
  focus:
    type: acquire.optimise
    with: { target: focus, range: '${range}' }
  saveCurve:
    type: figure.write
    in: { figure: focus.figure }
    with: { path: '${out}/sharpness.png' }
  saveScores:
    type: table.write
    in: { table: focus.table }
    with: { path: '${out}/sharpness.csv' }

  frame:
    type: camera.snap
    after: [focus]
  save:
    type: image.write
    in: { image: frame }
    with: { path: '${out}/focused.ome.tif' }
outputs:
  focus: focus.value
