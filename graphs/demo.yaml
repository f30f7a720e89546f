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
