# yaml-language-server: $schema=../schemas/graph.schema.json
scopeflow: 1
title: Map elements from laser ablation
params:
  input: { type: path, description: "The instrument's folder or file of a scan, or a pattern for several" }
  out: { type: path, default: out, description: 'Gets maps/, pictures/, scans.csv, statistics.csv and the calibration' }
  standards:
    type: path
    default: null
    description: Table with the columns channel, concentration and response. Without it, only pew files are calibrated
  unit: { type: string, default: µg/g, description: Of the concentrations of the standards }
  weighting:
    type: string
    default: equal
    enum: [equal, x, 1/x, 1/x^2, y, 1/y, 1/y^2, column]
    description: The weight of each standard in the fit
  spotSize: { type: number, default: null, exclusiveMinimum: 0, unit: µm, description: The distance between lines }
  speed: { type: number, default: null, exclusiveMinimum: 0, unit: µm/s, description: Of the laser }
  scanTime: { type: number, default: null, exclusiveMinimum: 0, unit: s, description: The time between samples }
  despike:
    type: number
    default: null
    minimum: 0
    description: Replaces pixels this many standard deviations from their neighbours, such as 8
nodes:
  scan:
    type: ablation.read
    with: { path: '${input}', spotSize: '${spotSize}', speed: '${speed}', scanTime: '${scanTime}' }
  # The smallest window, since a median also cuts off corners.
  despiked:
    type: filter.despike
    in: { image: scan }
    with: { size: 3, threshold: '${despike}' }
    bypass: ${despike is unset}

  standards:
    type: table.read
    with: { path: '${standards}' }
    mute: ${standards is unset}
  curves:
    type: calibration.fit
    in: { table: standards }
    with: { unit: '${unit}', weighting: '${weighting}' }
  saveFits:
    type: table.write
    in: { table: curves }
    with: { path: '${out}/calibration.csv' }
  saveCurves:
    type: figure.write
    in: { figure: curves.figure }
    with: { path: '${out}/calibration.png' }

  asStored:
    type: calibration.apply
    in: { image: despiked, table: scan.channels }
    bypass: ${standards is set}
  maps:
    type: calibration.apply
    in: { image: asStored, table: curves }
    bypass: ${standards is unset}
  saveMaps:
    type: image.write
    in: { image: maps }
    with: { path: '${out}/maps/{name}.ome.tif' }
  saveScan:
    type: table.write
    in: { table: scan.scan }
    with: { path: '${out}/scans.csv' }

  element:
    type: image.split
    in: { image: maps }
    with: { axis: C, key: channel, named: true }
  statistics:
    type: measure.statistics
    in: { image: element }
  saveStatistics:
    type: table.write
    in: { table: statistics }
    with: { path: '${out}/statistics.csv' }
  picture:
    type: figure.image
    in: { image: element }
    with: { colourMap: viridis, colourBar: true }
  savePicture:
    type: figure.write
    in: { figure: picture }
    with: { path: '${out}/pictures/{name}_{channel}.png' }
