import type { Families } from '../engine/node/catalogue.js';

const devices: Families[string] = () => import('./devices/index.js');

export const FAMILIES: Families = {
  acquire: () => import('./acquire/index.js'),
  align: () => import('./align/index.js'),
  background: () => import('./background/index.js'),
  camera: devices,
  coloc: () => import('./coloc/index.js'),
  figure: () => import('./figure/index.js'),
  filter: () => import('./filter/index.js'),
  'filter-wheel': devices,
  flatfield: () => import('./flatfield/index.js'),
  focus: () => import('./focus/index.js'),
  image: () => import('./image/index.js'),
  intensity: () => import('./intensity/index.js'),
  laser: devices,
  measure: () => import('./measure/index.js'),
  number: () => import('./number/index.js'),
  plan: () => import('./plan/index.js'),
  segment: () => import('./segment/index.js'),
  serial: devices,
  shutter: devices,
  simulator: devices,
  sli: () => import('./sli/index.js'),
  stage: devices,
  stitch: () => import('./stitch/index.js'),
  table: () => import('./table/index.js'),
  threshold: () => import('./threshold/index.js'),
  zoom: devices,
  waveform: () => import('./waveform/index.js'),
};
