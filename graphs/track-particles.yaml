# yaml-language-server: $schema=../schemas/graph.schema.json
scopeflow: 1
title: Track particles and measure their diffusion
params:
  input: { type: path, description: 'Time-lapse, or a folder or pattern of them' }
  out: { type: path, default: out, description: 'Gets diffusion.csv, exponent.csv, msd.csv, tracks/ and plots/' }
  channel: { type: integer, default: 0, minimum: 0, description: The channel that shows the particles }
  axes: { type: string, default: null, description: 'TYX for a file whose frames are taken for planes' }
  pixelSize: { type: number, default: null, description: "In µm; by default the file's" }
  pixelSizeZ: { type: number, default: null, description: "The spacing of the planes, in µm; by default the file's" }
  timeStep: { type: number, default: null, description: "In seconds; by default the file's" }
  fwhm: { type: number, default: 4, description: 'The width of a particle, in pixels' }
  fwhmZ: { type: number, default: 4, description: 'The depth of a particle, in planes' }
  threshold: { type: number, default: 5, description: 'For particles, in standard deviations of the noise' }
  searchRange: { type: number, default: 5, description: 'Moves from frame to frame are shorter than this, in pixels' }
  memory: { type: integer, default: 2, minimum: 0, description: Frames that a particle may go unseen }
  minLength: { type: integer, default: 5, minimum: 1, description: Tracks with fewer positions are dropped }
nodes:
  images:
    type: image.read
    with: { path: '${input}', axes: '${axes}' }
  scaled:
    type: image.set-scale
    in: { image: images }
    with: { pixelSize: '${pixelSize}', pixelSizeZ: '${pixelSizeZ}', timeStep: '${timeStep}' }
  film:
    type: image.select
    in: { image: scaled }
    with: { channels: ['${channel}'] }

  flat:
    type: background.subtract
    in: { image: film }
  found:
    type: spots.detect
    in: { image: flat }
    with: { fwhm: '${fwhm}', fwhmZ: '${fwhmZ}', threshold: '${threshold}' }
  fitted:
    type: spots.localise
    note: A spot whose fit fails keeps its first position, and has fitted 0
    in: { table: found, image: film }
    with: { fwhm: '${fwhm}', fwhmZ: '${fwhmZ}' }
  spaced:
    type: particles.nearest-neighbour
    in: { table: fitted }
  tracks:
    type: particles.link
    in: { table: spaced }
    with: { searchRange: '${searchRange}', memory: '${memory}', minLength: '${minLength}' }

  diffusion:
    type: particles.diffusion
    in: { table: tracks, image: film }
  msd:
    type: particles.msd
    in: { table: tracks, image: film }
    with: { maxStep: 100 }
  short:
    type: table.select
    note: Long lags rest on few independent moves
    in: { table: msd }
    with: { limit: 10 }
  power:
    type: table.fit-power-law
    in: { table: short }
    with: { weight: count, failed: flag }
  moves:
    type: particles.msd-per-frame
    in: { table: tracks }
  movesPlot:
    type: figure.plot
    in: { table: moves }
    with: { x: t, y: msd, xLabel: frame, title: Mean square move to the next frame }

  saveDiffusion:
    type: table.write
    in: { table: diffusion }
    with: { path: '${out}/diffusion.csv' }
  saveExponent:
    type: table.write
    in: { table: power }
    with: { path: '${out}/exponent.csv' }
  saveMsd:
    type: table.write
    in: { table: msd }
    with: { path: '${out}/msd.csv' }
  saveTracks:
    type: table.write
    in: { table: tracks }
    with: { path: '${out}/tracks/{name}.csv' }
  plotSpots:
    type: figure.write
    in: { figure: found.figure }
    with: { path: '${out}/plots/{name}-spots.png' }
  plotTracks:
    type: figure.write
    in: { figure: tracks.figure }
    with: { path: '${out}/plots/{name}-tracks.png' }
  plotDiffusion:
    type: figure.write
    in: { figure: diffusion.figure }
    with: { path: '${out}/plots/{name}-diffusion.png' }
  plotExponent:
    type: figure.write
    in: { figure: power.figure }
    with: { path: '${out}/plots/{name}-exponent.png' }
  plotMoves:
    type: figure.write
    in: { figure: movesPlot }
    with: { path: '${out}/plots/{name}-moves.png' }
outputs:
  diffusion: diffusion
