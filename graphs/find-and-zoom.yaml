# yaml-language-server: $schema=../schemas/graph.schema.json
scopeflow: 1
title: Find objects in an overview, and image each at a higher zoom
params:
  out: { type: path, default: out/find-and-zoom, description: 'Gets the overview, objects.csv and objects/' }
  zStart: { type: number, default: -20, description: First plane of the overview (µm) }
  zEnd: { type: number, default: 100, description: Its last plane (µm) }
  level: { type: number, default: 500, description: Objects are brighter than this (counts) }
  limit: { type: integer, default: 8, minimum: 1, description: How many of the brightest to visit }
  zoom: { type: string, default: 5x, description: The zoom to visit them with }
  depth: { type: number, default: 40, minimum: 0, description: Of the stack around each (µm) }
nodes:
  # The stage stays where it is in x and y, and the zoom and the light are the rig's defaults.
  survey:
    type: plan.stack
    with: { zStart: '${zStart}', zEnd: '${zEnd}', zStep: 5 }
  overview:
    type: acquire.stacks
    in: { table: survey }
    with: { path: '${out}/overview.ome.tif' }

  bright:
    type: threshold.apply
    in: { image: overview }
    with: { level: '${level}' }
  labelled:
    type: segment.label
    in: { mask: bright }
  # The centre of an object that the overview cuts is not known.
  whole:
    type: segment.filter
    in: { labels: labelled }
    with: { border: 1, borderZ: 1 }
  measured:
    type: measure.regions
    in: { labels: whole, image: overview }
  brightest:
    type: table.select
    in: { table: measured }
    with: { sortBy: max, descending: true, limit: '${limit}' }
  saveObjects:
    type: table.write
    in: { table: brightest }
    with: { path: '${out}/objects.csv' }

  visits:
    type: plan.from-points
    in: { table: brightest, image: overview }
    with: { zoom: '${zoom}', depth: '${depth}', limit: '${limit}' }
  savePlan:
    type: table.write
    in: { table: visits }
    with: { path: '${out}/visits.csv' }
  closeUps:
    type: acquire.stacks
    in: { table: visits }
    with: { path: '${out}/objects/{name}.ome.tif' }
