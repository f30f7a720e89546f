import type { Families } from '../engine/node/catalogue.js';

export const FAMILIES: Families = {
  align: () => import('./align/index.js'),
  background: () => import('./background/index.js'),
  coloc: () => import('./coloc/index.js'),
  figure: () => import('./figure/index.js'),
  filter: () => import('./filter/index.js'),
  flatfield: () => import('./flatfield/index.js'),
  image: () => import('./image/index.js'),
  intensity: () => import('./intensity/index.js'),
  measure: () => import('./measure/index.js'),
  number: () => import('./number/index.js'),
  segment: () => import('./segment/index.js'),
  sli: () => import('./sli/index.js'),
  table: () => import('./table/index.js'),
  threshold: () => import('./threshold/index.js'),
};
