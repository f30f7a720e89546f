/*
 * An analysis is a few scans of a region, each of which measures any part of it and joins the parts. So one
 * definition serves a volume too large for memory, scanned strip by strip on all threads, and thousands of labelled
 * cells, gathered and analysed in one kernel.
 */
import type { Block } from '../../engine/compute/block.js';
import { allDone, mapAtOnce } from '../../engine/compute/concurrency.js';
import { defineKernel, type Kernel } from '../../engine/compute/kernel.js';
import type { Work } from '../../engine/compute/work.js';
import { bytesOf } from '../../engine/data/dtype.js';
import { type Plane, PLANE_BY_PLANE } from '../../engine/data/image.js';
import { type Table, tableOfRows } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { boolean, choice } from '../../engine/node/params.js';
import { mapWholes, type WholeArgs } from '../../engine/pixels/map-wholes.js';
import { partsOf, type Per } from '../../engine/pixels/parts.js';
import { pass, stripsOf } from '../../engine/pixels/sweep.js';
import { type Pair, readPair } from './pair.js';
import { LABEL_SCRATCH, type Voxels, voxelsByLabel, withVoxels } from './voxels.js';

export const REGION_PARAMS = {
  per: choice(['volume', 'plane'], { default: 'volume', help: 'A row for each volume, or for each plane' }),
  perLabel: boolean({ default: false, help: 'A row for each value of the mask, such as each labelled cell' }),
};

export const REGION_HELP = `A row describes a region: the \`n\` voxels of one volume, plane or label that are inside the \
mask and finite in both channels. Inputs of length 1 along T, C or Z are repeated. What is undefined, as in a blank \
field, is NaN.`;

export interface Regions {
  readonly per: Per;
  readonly perLabel: boolean;
}

export function checkRegions({ perLabel }: Regions, wired: readonly string[]): void {
  if (perLabel && !wired.includes('mask'))
    throw new ScopeflowError('perLabel needs a mask; wire the labels to the input "mask"');
}

export interface Scan<Params extends object, Result> {
  readonly measure: (voxels: Voxels, params: Params) => Result;
  /** It may change and return its first argument, which is the earlier part. */
  readonly join: (earlier: Result, later: Result) => Result;
  readonly kernel: Kernel<Params & { blocks: Block[] }, Result>;
}

export function defineScan<Params extends object, Result>(
  url: string,
  name: string,
  measure: (voxels: Voxels, params: Params) => Result,
  join: (earlier: Result, later: Result) => Result,
): Scan<Params, Result> {
  const kernel = defineKernel(url, name, (args: Params & { blocks: Block[] }) =>
    withVoxels(args.blocks, (voxels) => measure(voxels, args)),
  );
  return { measure, join, kernel };
}

/** Joins parts whose fields are all sums. */
export function addFields<Sums extends Record<keyof Sums, number>>(earlier: Sums, later: Sums): Sums {
  return Object.fromEntries(
    Object.entries<number>(earlier).map(([name, sum]) => [name, sum + later[name as keyof Sums]]),
  ) as Sums;
}

/** Runs a scan over one region. */
export type Scanner = <Params extends object, Result>(scan: Scan<Params, Result>, params: Params) => Promise<Result>;

/** Scans a volume or plane, of any size, strip by strip. */
export function scannerOf(pair: Pair, within: Partial<Plane>, work: Work): Scanner {
  const { shape, images, rows } = pair;
  const strips = [...stripsOf(images[0], { within, rows, order: PLANE_BY_PLANE })];
  const bytes =
    images.reduce((sum, { description }) => sum + bytesOf(description.dtype), 0) *
    shape.y *
    shape.x *
    (within.z === undefined ? shape.z : 1);
  return async <Params extends object, Result>({ kernel, join }: Scan<Params, Result>, params: Params) => {
    let total: Promise<Result> | undefined;
    await pass(strips, { count: strips.length, bytes }, work, async (strip, inner) => {
      const measured = (async (): Promise<Result> => {
        using blocks = await readPair(pair, strip, inner);
        return await inner.compute(kernel, { ...params, blocks });
      })();
      // Joined in the strips' order, so that sums do not depend on the number of threads.
      total = total ? allDone([total, measured]).then(([earlier, later]) => join(earlier, later)) : measured;
      await total;
    });
    return total as Promise<Result>;
  };
}

export interface Analysis<Params extends object, Row> {
  readonly analyse: (scan: Scanner, params: Params) => Promise<Row>;
  readonly kernel: Kernel<WholeArgs<Params>, (Row & { label: number })[]>;
}

export function defineAnalysis<Params extends object, Row>(
  url: string,
  name: string,
  analyse: (scan: Scanner, params: Params) => Promise<Row>,
): Analysis<Params, Row> {
  const analyseLabels = async (args: WholeArgs<Params>): Promise<(Row & { label: number })[]> => {
    const rows = [];
    for (const [label, voxels] of voxelsByLabel(args.inputs))
      rows.push({ ...(await analyse((scan, params) => Promise.resolve(scan.measure(voxels, params)), args)), label });
    return rows;
  };
  return { analyse, kernel: defineKernel(url, name, analyseLabels, { slow: true }) };
}

/** Where a row belongs. Without `perLabel`, its label is 1. */
export type Place = Plane & { readonly label: number };

/** A row for each region, in order. */
export async function analyseRegions<Params extends object, Row>(
  pair: Pair,
  { per, perLabel }: Regions,
  { analyse, kernel }: Analysis<Params, Row>,
  params: Params,
  work: Work,
): Promise<(Row & Place)[]> {
  if (perLabel) {
    const job = { per, inputs: pair.images, outputs: [], scratch: LABEL_SCRATCH, kernel, params: () => params };
    const parts = await mapWholes(job, work).results(work);
    return parts.flatMap(({ part, result }) => result.map((row) => ({ ...row, ...part })));
  }
  const inner = work.nested();
  return mapAtOnce(partsOf(pair.shape, per), work, async (part) => {
    const within = per === 'plane' ? part : { t: part.t, c: part.c };
    return { ...(await analyse(scannerOf(pair, within, inner), params)), ...part, label: 1 };
  });
}

export function tableOfRegions<Name extends string>(
  rows: readonly (Place & Readonly<Record<NoInfer<Name> | 'n', number>>)[],
  { per, perLabel }: Regions,
  columns: readonly Name[],
): Table {
  const places: (keyof Place)[] = ['t', 'c'];
  if (per === 'plane') places.push('z');
  if (perLabel) places.push('label');
  return tableOfRows<Name | 'n' | keyof Place>([...places, 'n', ...columns], rows);
}
