# yaml-language-server: $schema=../schemas/graph.schema.json
scopeflow: 1
title: A tour from the simulated camera to the figure, which needs no data
params:
  out: { type: path, default: out/demo, description: Folder for the results }
nodes:
  specimen:
    type: simulator.set
    with: { specimen: cells, shading: 0.5, drift: 0.3 }
  field:
    type: plan.stack
    with:
      zStart: 0
      zEnd: 0
      zoom: 5x
      channels: [{ laser: 405 nm, filter: 515LP }, { laser: 561 nm, filter: 594LP }]
  plan:
    type: plan.timelapse
    in: { table: field }
    with: { count: 12, interval: 3 }
  camera:
    type: acquire.stacks
    in: { table: plan }
    after: [specimen]
  colours:
    type: image.stack
    in: { image: camera }
    with: { key: channel, axis: C }
  frames:
    type: image.stack
    in: { image: colours }
    with: { axis: T }
  timed:
    type: image.set-scale
    in: { image: frames }
    with: { timeStep: 3 }
  film:
    type: image.rename-channels
    in: { image: timed }
    with: { names: [nuclei, spots] }

  shading:
    type: flatfield.estimate
    in: { image: film }
    with: { cutoff: 2, edges: reflect }
  flat:
    type: flatfield.apply
    in: { image: film, flat: shading }
  aligned:
    type: align.stack
    in: { image: flat }
    with: { upsample: 10 }
  binned:
    type: image.bin
    in: { image: aligned }
  save:
    type: image.write
    in: { image: binned }
    with: { path: '${out}/film.ome.tif' }

  drift:
    type: figure.plot
    in: { table: aligned.shifts }
    with: { x: t, y: [dy, dx], title: Drift correction, xLabel: frame, yLabel: shift (px) }
  saveDrift:
    type: figure.write
    in: { figure: drift }
    with: { path: '${out}/drift.png' }

  # The mean over time is smeared by the drift before the correction, and sharp after it.
  rawMean:
    type: image.bin
    in: { image: film }
    with: { factor: 1, factorT: 12 }
  before:
    type: figure.image
    in: { image: rawMean }
    with: { title: Mean over time as recorded }
  saveBefore:
    type: figure.write
    in: { figure: before }
    with: { path: '${out}/before.png' }
  alignedMean:
    type: image.bin
    in: { image: aligned }
    with: { factor: 1, factorT: 12 }
  after:
    type: figure.image
    in: { image: alignedMean }
    with: { title: Mean over time after correction }
  saveAfter:
    type: figure.write
    in: { figure: after }
    with: { path: '${out}/after.png' }

  stain:
    type: image.select
    in: { image: alignedMean }
    with: { channels: nuclei }
  spots:
    type: image.select
    in: { image: alignedMean }
    with: { channels: spots }
  nuclei:
    type: segment.nuclei
    in: { image: stain }
  overlay:
    type: figure.overlay
    in: { image: stain, labels: nuclei }
  saveOverlay:
    type: figure.write
    in: { figure: overlay }
    with: { path: '${out}/nuclei.png' }

  measured:
    type: measure.regions
    in: { labels: nuclei, image: alignedMean }
  correlated:
    type: coloc.pearson
    in: { a: stain, b: spots, mask: nuclei }
    with: { perLabel: true }
  cells:
    type: table.join
    in: { table: measured, other: correlated }
    with: { on: [t, c, label] }
  saveCells:
    type: table.write
    in: { table: cells }
    with: { path: '${out}/cells.csv' }
  scatter:
    type: coloc.scatter
    in: { a: stain, b: spots }
  saveScatter:
    type: figure.write
    in: { figure: scatter }
    with: { path: '${out}/colocalisation.png' }
outputs:
  nuclei: nuclei.count
