# yaml-language-server: $schema=../schemas/graph.schema.json
scopeflow: 1
title: Colocalise two channels
params:
  input: { type: path, description: 'Image, folder or pattern' }
  out: { type: path, default: out, description: 'Gets colocalisation.csv, scatter/ and merged/' }
  channelA: { type: integer, default: 0, minimum: 0, description: The first channel }
  channelB: { type: integer, default: 1, minimum: 0, description: The second channel }
  blockSize: { type: integer, default: 3, minimum: 1, description: 'Width of the point spread function, in pixels' }
nodes:
  images:
    type: image.read
    with: { path: '${input}' }
  a:
    type: image.select
    in: { image: images }
    with: { channels: ['${channelA}'] }
  b:
    type: image.select
    in: { image: images }
    with: { channels: ['${channelB}'] }

  costes:
    type: coloc.costes
    in: { a: a, b: b }
    with: { blockSize: '${blockSize}' }
  icq:
    type: coloc.icq
    in: { a: a, b: b }
  results:
    type: table.join
    in: { table: costes, other: icq }
    with: { on: [t, c, n] }
  saveTable:
    type: table.write
    in: { table: results }
    with: { path: '${out}/colocalisation.csv' }

  # The pictures show the first time point.
  thresholdA:
    type: table.value
    in: { table: costes }
    with: { column: threshold_a }
  thresholdB:
    type: table.value
    in: { table: costes }
    with: { column: threshold_b }
  scatter:
    type: coloc.scatter
    in: { a: a, b: b, thresholdA: thresholdA, thresholdB: thresholdB }
  saveScatter:
    type: figure.write
    in: { figure: scatter }
    with: { path: '${out}/scatter/{name}.png' }
  merged:
    type: figure.image
    in: { image: images }
    with: { channels: ['${channelA}', '${channelB}'] }
  saveMerged:
    type: figure.write
    in: { figure: merged }
    with: { path: '${out}/merged/{name}.png' }
