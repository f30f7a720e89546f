import type { Figure } from './figure.js';
import type { Image } from './image.js';
import type { PortType } from './ports.js';
import type { Table } from './table.js';

/** What each type of port carries. */
export interface Values {
  image: Image;
  mask: Image;
  labels: Image;
  table: Table;
  number: number;
  figure: Figure;
}

export type Value = Values[PortType];

export { fits, isImageType, type PortType } from './ports.js';
