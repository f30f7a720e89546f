# yaml-language-server: $schema=../schemas/graph.schema.json
scopeflow: 1
title: Count and measure nuclei
params:
  input: { type: path, description: 'Image, folder or pattern' }
  out: { type: path, default: out, description: 'Gets nuclei.csv, labels/ and overlays/' }
  channel: { type: integer, default: 0, minimum: 0, description: The channel that shows the nuclei }
nodes:
  images:
    type: image.read
    with: { path: '${input}' }
  stain:
    type: image.select
    in: { image: images }
    with: { channels: ['${channel}'] }
  nuclei:
    type: segment.nuclei
    in: { image: stain }
  measured:
    type: measure.regions
    in: { labels: nuclei, image: images }
  overlay:
    type: figure.overlay
    in: { image: stain, labels: nuclei }
  saveTable:
    type: table.write
    in: { table: measured }
    with: { path: '${out}/nuclei.csv' }
  saveLabels:
    type: image.write
    in: { image: nuclei }
    with: { path: '${out}/labels/{name}.ome.tif', compression: deflate }
  saveOverlay:
    type: figure.write
    in: { figure: overlay }
    with: { path: '${out}/overlays/{name}.png' }
outputs:
  count: nuclei.count
