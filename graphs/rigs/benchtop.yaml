# yaml-language-server: $schema=../../schemas/rig.schema.json
# A benchtop mesoSPIM with an ASI stage, a ZWO wheel, a Mitutoyo turret, and a Photometrics camera.
# Every port, line, limit, position and voltage here is an example: follow docs/first-connection.md to set your own.
scopeflowRig: 1
name: Benchtop
devices:
  cam: { driver: photometrics-pvcam }
  tiger: { driver: asi-tiger, port: COM5 }
  wheel: { driver: zwo-efw }
  turret: { driver: mitutoyo, port: COM4 }
  daq: { driver: ni-daqmx }
  # aux: { driver: serial, port: COM7, baudRate: 9600 } # any instrument that speaks lines of text
camera: { device: cam, width: 2960, height: 5056, rotate: 90, lineTime: 5.2e-5 }
axes:
  x: { device: tiger, axis: X, min: -25000, max: 25000 }
  y: { device: tiger, axis: V, min: -50000, max: 50000 }
  z: { device: tiger, axis: Z, min: -25000, max: 25000 }
  f: { device: tiger, axis: Y, min: 0, max: 98000 }
  rot: { device: tiger, axis: T, min: -360, max: 360 }
places: { load: { y: -6000 }, unload: { y: 6000 }, centre: { x: 0, z: 0 } }
filterWheel: { device: wheel, filters: { Empty: 0, 515LP: 1, 594LP: 2, Quad: 3 } }
zoom:
  device: turret
  exchangeFocus: 2000 # f retreats here while the objective changes
  zooms:
    1x: { position: A, pixelSize: 4.25 }
    2x: { position: B, pixelSize: 2.125, galvoScale: 0.5 }
    5x: { position: C, pixelSize: 0.85, galvoScale: 0.2 }
lasers:
  405 nm: { enable: Dev1/port0/line2, level: Dev1/ao4, maxVolts: 5 }
  488 nm: { enable: Dev1/port0/line3, level: Dev1/ao5, maxVolts: 5 }
  561 nm: { enable: Dev1/port0/line4, level: Dev1/ao6, maxVolts: 5 }
  638 nm: { enable: Dev1/port0/line5, level: Dev1/ao7, maxVolts: 5 }
shutters: { left: Dev1/port0/line0, right: Dev1/port0/line1 }
sweep:
  device: daq
  sampleRate: 100000
  duration: 0.2
  trigger: { out: Dev1/port0/line6, in: /Dev1/PFI0 } # a wire joins these two
  camera: { line: /Dev1/ctr0, delay: 10, width: 1 }
  laser: { delay: 10, width: 87, blanking: frame }
  # stage: { line: /Dev1/ctr1, delay: 98, width: 1 } # the Tiger steps z and f on this pulse
  galvo:
    left: { line: Dev1/ao0, min: -5, max: 5, frequency: 99.9, amplitude: 2.5, offset: 0, duty: 50, phase: 90 }
    right: { line: Dev1/ao1, min: -5, max: 5, frequency: 99.9, amplitude: 2.5, offset: 0, duty: 50, phase: 90 }
  etl:
    table: etl-example.csv
    left: { line: Dev1/ao2, min: 0, max: 5, delay: 7.5, rise: 85, fall: 2.5 }
    right: { line: Dev1/ao3, min: 0, max: 5, delay: 2.5, rise: 5, fall: 85 }
defaults: { laser: 488 nm, intensity: 10, filter: Empty, zoom: 1x, side: left, exposure: 0.02 }
