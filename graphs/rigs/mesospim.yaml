# yaml-language-server: $schema=../../schemas/rig.schema.json
# A mesoSPIM with a PI stage, a Ludl wheel, a zoom body turned by a servo, and a Hamamatsu camera.
# Every port, line, limit, position and voltage here is an example: follow docs/first-connection.md to set your own.
scopeflowRig: 1
name: mesoSPIM
devices:
  cam: { driver: hamamatsu-dcam }
  stage: { driver: pi-gcs, port: COM5 }
  wheel: { driver: ludl, port: COM3 }
  servo: { driver: dynamixel, port: COM4, id: 4 }
  daq: { driver: ni-daqmx }
camera: { device: cam, width: 2048, height: 2048, rotate: 90, lineTime: 7.5e-5 }
axes:
  x: { device: stage, axis: '1', min: 0, max: 45000 }
  y: { device: stage, axis: '2', min: 0, max: 95000 }
  z: { device: stage, axis: '3', min: 0, max: 45000 }
  f: { device: stage, axis: '5', min: 0, max: 95000 }
  rot: { device: stage, axis: '4', min: -360, max: 360 }
places: { load: { y: 40000 }, unload: { y: 90000 }, centre: { x: 22500, z: 22500 } }
filterWheel: { device: wheel, filters: { Empty: 1, 515LP: 2, 594LP: 3, Quad: 4 } }
zoom:
  device: servo
  zooms:
    1x: { position: 2700, pixelSize: 6.5 }
    2x: { position: 1700, pixelSize: 3.25, galvoScale: 0.5 }
    4x: { position: 640, pixelSize: 1.625, galvoScale: 0.25 }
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
  galvo:
    left: { line: Dev1/ao0, min: -5, max: 5, frequency: 99.9, amplitude: 2.5, offset: 0, duty: 50, phase: 90 }
    right: { line: Dev1/ao1, min: -5, max: 5, frequency: 99.9, amplitude: 2.5, offset: 0, duty: 50, phase: 90 }
  etl:
    table: etl-example.csv
    left: { line: Dev1/ao2, min: 0, max: 5, delay: 7.5, rise: 85, fall: 2.5 }
    right: { line: Dev1/ao3, min: 0, max: 5, delay: 2.5, rise: 5, fall: 85 }
defaults: { laser: 488 nm, intensity: 10, filter: Empty, zoom: 1x, side: left, exposure: 0.02 }
