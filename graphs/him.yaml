# yaml-language-server: $schema=../schemas/graph.schema.json
scopeflow: 1
title: Hi-M, from stacks to the distance matrix
params:
  input: { type: path, description: 'The folder of stacks, named as scan_001_RT27_005_ROI_converted_decon_ch00.tif' }
  out: { type: path, default: out, description: 'Gets the tables, the matrix and checks/' }
  reference: { type: string, default: RT27, description: The cycle that the others are brought onto }
  suffix:
    { type: string, default: ROI_converted_decon, description: What stands between the ROI and the channel in a name }
  pixelSize: { type: number, default: 0.1, description: In µm }
  pixelSizeZ: { type: number, default: 0.25, description: 'The spacing of the planes, in µm' }
  fwhm: { type: number, default: 4, description: 'The width of a spot, in pixels' }
  fwhmZ: { type: number, default: 4, description: 'The depth of a spot, in planes' }
  threshold: { type: number, default: 5, description: 'For spots, in standard deviations of the noise' }
nodes:
  # In a barcode cycle ch00 holds the fiducials and ch01 the spots; in DAPI, ch00 the nuclei and ch01 the fiducials.
  ref:
    type: image.read
    with: { path: '${input}/scan_*_${reference}_{roi}_${suffix}_ch00.tif' }
  fiducial:
    type: image.read
    with: { path: '${input}/scan_*_RT{cycle}_{roi}_${suffix}_ch00.tif' }
  barcode:
    type: image.read
    with: { path: '${input}/scan_*_RT{cycle}_{roi}_${suffix}_ch01.tif' }
  dapi:
    type: image.read
    with: { path: '${input}/scan_*_DAPI_{roi}_${suffix}_ch00.tif' }
  dapiFiducial:
    type: image.read
    with: { path: '${input}/scan_*_DAPI_{roi}_${suffix}_ch01.tif' }

  refFlat:
    type: background.subtract
    in: { image: ref }
  marks:
    type: background.subtract
    in: { image: fiducial }
  drift:
    type: align.pair
    in: { image: marks, reference: refFlat }
    with: { axes: YX, method: blocks, blockSize: 256 }
  local:
    type: align.blocks
    note: Finds dz, and what is left along Y and X
    in: { image: drift, reference: refFlat }

  dapiMarks:
    type: background.subtract
    in: { image: dapiFiducial }
  dapiDrift:
    type: align.pair
    in: { image: dapiMarks, reference: refFlat }
    with: { axes: YX }
  focus:
    type: image.focus
    in: { image: dapi }
  dapiSum:
    type: image.project
    in: { image: dapi, centre: focus.plane }
    with: { method: sum, halfWidth: 10 }
  nuclei:
    type: segment.nuclei
    in: { image: dapiSum }
  cells:
    type: align.apply
    in: { image: nuclei, shifts: dapiDrift.shifts }
    with: { trim: same }
  dapiMoved:
    type: align.apply
    in: { image: dapiSum, shifts: dapiDrift.shifts }
    with: { trim: same, fill: .nan }

  flat:
    type: background.subtract
    in: { image: barcode }
  found:
    type: spots.detect
    in: { image: flat }
    with: { fwhm: '${fwhm}', fwhmZ: '${fwhmZ}', threshold: '${threshold}' }
  fitted:
    type: spots.localise
    in: { table: found, image: barcode }
    with: { fwhm: '${fwhm}', fwhmZ: '${fwhmZ}', failed: drop }
  moved:
    type: spots.correct-drift
    in: { table: fitted, shifts: drift.shifts }
  exact:
    type: spots.correct-drift
    in: { table: moved, shifts: local }
    with: { maxShift: 1, maxShiftZ: 6 }
  inCells:
    type: spots.assign
    in: { table: exact, labels: cells }
    with: { maxDistance: 8 }
  spots:
    type: table.concat
    in: { table: inCells }
  traces:
    type: traces.build
    in: { table: spots }
    with: { pixelSize: '${pixelSize}', pixelSizeZ: '${pixelSizeZ}' }
  matrix:
    type: traces.distances
    in: { table: traces }

  forPyhim:
    type: spots.convert
    in: { table: traces }
    with: { to: pyhim }
  saveTraces:
    type: table.write
    in: { table: forPyhim }
    with: { path: '${out}/Trace_3D_barcode.ecsv' }
  saveSpots:
    type: table.write
    in: { table: spots }
    with: { path: '${out}/spots.csv' }
  saveDrift:
    type: table.write
    in: { table: drift.shifts }
    with: { path: '${out}/shifts.csv' }
  saveLocal:
    type: table.write
    in: { table: local }
    with: { path: '${out}/block-shifts.csv' }
  saveDistances:
    type: table.write
    in: { table: matrix }
    with: { path: '${out}/distances.csv' }
  saveMatrix:
    type: figure.write
    in: { figure: matrix.figure }
    with: { path: '${out}/matrix.svg' }

  roiSpots:
    type: table.concat
    in: { table: inCells }
    with: { key: cycle }
  overlay:
    type: figure.overlay
    in: { image: dapiMoved, labels: cells, points: roiSpots }
    with: { title: Nuclei and the spots of all cycles, colour: '#ff00ff' }
  checkFocus:
    type: figure.write
    in: { figure: focus.figure }
    with: { path: '${out}/checks/{roi}/DAPI-focus.png' }
  checkDapiDrift:
    type: figure.write
    in: { figure: dapiDrift.figure }
    with: { path: '${out}/checks/{roi}/DAPI-drift.png' }
  checkNuclei:
    type: figure.write
    in: { figure: overlay }
    with: { path: '${out}/checks/{roi}/nuclei.png' }
  checkDrift:
    type: figure.write
    in: { figure: drift.figure }
    with: { path: '${out}/checks/{roi}/RT{cycle}-drift.png' }
  checkBlocks:
    type: figure.write
    in: { figure: local.figure }
    with: { path: '${out}/checks/{roi}/RT{cycle}-blocks.png' }
  checkSpots:
    type: figure.write
    in: { figure: found.figure }
    with: { path: '${out}/checks/{roi}/RT{cycle}-spots.png' }
