# yaml-language-server: $schema=../schemas/graph.schema.json
scopeflow: 1
title: 'Scattered light imaging: parameter maps, fibre orientation map and vector plot'
params:
  input: { type: path, description: 'Stack with a plane for each illumination angle; or a folder or pattern of them' }
  out: { type: path, default: out, description: 'Gets the maps, a colour map and a vector plot' }
  mask: { type: string, enum: [none, threshold, auto], default: none, description: How to tell the background }
  spacing: { type: integer, default: 20, minimum: 1, description: Pixels from vector to vector }
nodes:
  stack:
    type: image.read
    with: { path: '${input}' }
  maps:
    type: sli.maps
    in: { image: stack }
    with: { mask: '${mask}' }
  saveMaps:
    type: image.write
    in: { image: maps }
    with: { path: '${out}/{name}_maps.ome.tif', compression: deflate }

  # Pictures are made from the saved maps, so the stack is read once however large it is.
  colours:
    type: sli.colour-map
    in: { image: saveMaps }
  saveColours:
    type: image.write
    in: { image: colours }
    with: { path: '${out}/{name}_fom.png' }
  saveLegend:
    type: figure.write
    in: { figure: colours.legend }
    with: { path: '${out}/{name}_fom_legend.png' }

  vectors:
    type: sli.vector-plot
    in: { image: saveMaps, background: saveMaps }
    with: { spacing: '${spacing}', lineWidth: 1.5, opacity: 1 }
  saveVectors:
    type: figure.write
    in: { figure: vectors }
    with: { path: '${out}/{name}_vectors.png' }
