/** A first pass over the lines, which finds the image's size and decides what becomes of short and missing ones. */
import { mapAtOnce } from '../../engine/compute/concurrency.js';
import type { Work } from '../../engine/compute/work.js';
import { ScopeflowError } from '../../engine/errors.js';
import { percentile, percentileInPlace } from '../../engine/math/order-statistics.js';
import { displayPath } from '../../engine/text/paths.js';
import { listOf, quote } from '../../engine/text/suggest.js';
import { lengthOf, type Line, NO_TRACE, type Settings, type Trace } from './scan.js';

/** Lines past this many bytes of samples, or a quarter of the budget, are read again when they are needed. */
const MOST_KEPT_BYTES = 512e6;

export interface Row extends Line {
  readonly names: readonly string[];
  /** 0 for a missing line. */
  readonly length: number;
  readonly isReversed: boolean;
  readonly kept?: Trace;
}

export interface Survey {
  readonly rows: readonly Row[];
  readonly names: readonly string[];
  readonly width: number;
  readonly missing: number;
  /** What the times and the stage positions tell. NaN where they do not. */
  readonly measured: Settings;
}

export interface Policy {
  readonly ragged: 'pad' | 'trim' | 'error';
  readonly missing: 'fill' | 'skip' | 'error';
}

/** The differences between successive values, where both are known. */
function stepsOf(values: Float64Array = new Float64Array()): Float64Array {
  const steps = new Float64Array(values.length);
  let count = 0;
  for (let i = 1; i < values.length; i++) if (!Number.isNaN((steps[count] = values[i] - values[i - 1]))) count++;
  return steps.subarray(0, count);
}

function pooledMedian(lists: readonly Float64Array[]): number {
  const all = new Float64Array(lists.reduce((sum, { length }) => sum + length, 0));
  lists.reduce((at, list) => (all.set(list, at), at + list.length), 0);
  return percentileInPlace(all, 50);
}

function checkChannels([first, ...others]: readonly Row[], warn: (message: string) => void): void {
  const extra = new Set<string>();
  for (const { name, names, file } of others) {
    const lacking = first.names.filter((channel) => !names.includes(channel));
    if (lacking.length > 0)
      throw new ScopeflowError(
        `${name} lacks ${listOf(lacking.map(quote))}, which ${first.name} has; ` +
          'move files that are not lines of this scan out of the folder',
        { file },
      );
    for (const channel of names) if (!first.names.includes(channel)) extra.add(channel);
  }
  if (extra.size > 0) warn(`channels that ${first.name} lacks are left out: ${listOf([...extra].map(quote))}`);
}

function widthOf(present: readonly Row[], ragged: Policy['ragged'], warn: (message: string) => void): number {
  const shortest = present.reduce((a, b) => (b.length < a.length ? b : a));
  const most = present.reduce((length, row) => Math.max(length, row.length), 0);
  if (shortest.length === most) return most;
  const cause = `${shortest.name} has only ${shortest.length} samples, and the longest line ${most}`;
  if (ragged === 'error') throw new ScopeflowError(`${cause}; set ragged to pad or trim`, { file: shortest.file });
  const short = present.filter(({ length }) => length < most).map(({ name }) => name);
  warn(`${cause}; ${ragged === 'pad' ? `padded with NaN: ${listOf(short)}` : `all are trimmed to ${shortest.length}`}`);
  return ragged === 'pad' ? most : shortest.length;
}

export async function survey(path: string, lines: readonly Line[], policy: Policy, work: Work): Promise<Survey> {
  const warn = (message: string): void => work.warn(`${displayPath(path)}: ${message}`);
  const [timeSteps, xSteps]: Float64Array[][] = [[], []];
  let room = Math.min(MOST_KEPT_BYTES, work.memory / 4);
  const rows = await mapAtOnce(lines, work, async (line, index) => {
    const trace = (await line.read?.(work)) ?? NO_TRACE;
    const { names, values, times, x, y } = trace;
    const length = lengthOf(trace);
    timeSteps.push(stepsOf(times));
    xSteps.push(stepsOf(x).map(Math.abs));
    const places = x?.filter((place) => !Number.isNaN(place)) ?? [];
    const isReversed = places[places.length - 1] < places[0];
    const kept = (room -= 8 * length * names.length) >= 0 ? { names, values } : undefined;
    return { ...line, number: line.number ?? index, names, length, isReversed, kept, y: y?.[0] ?? NaN };
  });

  const present = rows.filter(({ length }) => length > 0);
  if (present.length === 0)
    throw new ScopeflowError(
      'no lines found; give the folder or the file of one scan, in a layout that "scopeflow nodes ablation.read" lists',
    );
  const absent = rows.filter(({ length }) => length === 0).map(({ name }) => name);
  if (absent.length > 0) {
    const cause = `${absent.length === 1 ? 'a line is' : `${absent.length} lines are`} missing (${listOf(absent)})`;
    if (policy.missing === 'error') throw new ScopeflowError(`${cause}; export again, or set missing to fill or skip`);
    warn(`${cause}, and ${policy.missing === 'fill' ? 'filled with NaN' : 'skipped, which moves the later ones up'}`);
  }
  checkChannels(present, warn);
  const ySteps = present
    .slice(1)
    .map(({ y, number }, i) => Math.abs((y - present[i].y) / (number - present[i].number)));
  return {
    rows: policy.missing === 'skip' ? present : rows,
    names: present[0].names,
    width: widthOf(present, policy.ragged, warn),
    missing: absent.length,
    measured: { scanTime: pooledMedian(timeSteps), spotSize: pooledMedian(xSteps), spotSizeY: percentile(ySteps, 50) },
  };
}
