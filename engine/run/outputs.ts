import type { Work } from '../compute/work.js';
import { type ImageSummary, summaryOf } from '../data/description.js';
import type { Figure } from '../data/figure.js';
import type { Image } from '../data/image.js';
import { columnsOf, type Table } from '../data/table.js';
import type { PortType } from '../data/values.js';
import type { Keys } from '../node/define.js';
import { sweep } from '../pixels/sweep.js';

type Reported =
  | { readonly type: 'number'; readonly value: number }
  | { readonly type: 'table'; readonly value: Record<string, (number | string)[]> }
  | { readonly type: 'image'; readonly value: ImageSummary }
  | { readonly type: 'figure'; readonly value: { svg: string } };

/** One item of an entry of a graph's `outputs`. */
export type Output = Reported & { readonly keys: Keys };

/** Computes a value in full and gives what is reported of it. An image is only described, but a fault in it shows. */
export async function reported(value: unknown, type: PortType, work: Work): Promise<Reported> {
  if (type === 'number') return { type, value: value as number };
  if (type === 'table') return { type, value: columnsOf(value as Table) };
  if (type === 'figure') return { type, value: { svg: await (value as Figure).draw(work) } };
  await sweep(value as Image, work, () => {});
  return { type: 'image', value: summaryOf((value as Image).description) };
}
