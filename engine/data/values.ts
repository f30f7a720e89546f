import type { Figure } from './figure.js';
import type { Image } from './image.js';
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

export type PortType = keyof Values;
export type Value = Values[PortType];

export const isImageType = (type: PortType): boolean => type === 'image' || type === 'mask' || type === 'labels';

/** Whether an output may be wired to an input. Any image serves as a mask or as labels. */
export const fits = (output: PortType, input: PortType): boolean =>
  output === input || (isImageType(output) && isImageType(input));
