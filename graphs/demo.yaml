# yaml-language-server: $schema=../schemas/graph.schema.json
scopeflow: 1
title: A tour on a simulated specimen, which needs no data
params:
  out: { type: path, default: out/demo, description: Folder for the results }
nodes:
  film:
    type: image.simulate
    with: { frames: 12, shading: 0.5, drift: 2 }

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
