# Run with: scopeflow run examples/texture.yaml --allow-plugins
scopeflow: 1
title: Local contrast and focus, by a plug-in
plugins: [./scopeflow-plugin-texture]
params:
  out: { type: path, default: out }
nodes:
  cells: { type: image.simulate }
  contrast: { type: texture.range, in: { image: cells }, with: { radius: 2 } }
  focus: { type: texture.focus, in: { image: cells } }
  save: { type: image.write, in: { image: contrast }, with: { path: '${out}/contrast.ome.tif' } }
outputs:
  focus: focus
