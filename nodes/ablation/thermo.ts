/** One export of Qtegra that holds all lines, in its rows or in its columns. */
import { indices } from '../../engine/compute/concurrency.js';
import { ScopeflowError } from '../../engine/errors.js';
import type { Rows } from '../../engine/formats/tables/rows.js';
import { quote } from '../../engine/text/suggest.js';
import { type Line, lineHolding, type Scan } from './scan.js';
import { findRow, isEmpty, namesIn, numberAt, rowsFrom, type TextRow } from './text.js';

const MAIN = /(^|[,;\t])[ "]*MainRuns\b/i;
const TOP_ROWS = 12;
export type Signal = 'counter' | 'analog';

/** Where a value goes: a channel, or −1 for the time. */
interface Slot {
  readonly channel: number;
  readonly sample: number;
}

/** Sorts values by their labels: run, sample number, isotope and kind. */
class Sorter {
  readonly isotopes: string[] = [];
  #timed?: string;

  constructor(
    private readonly rows: Rows,
    private readonly signal: Signal,
  ) {}

  slotOf([run, number = '', isotope, kind = '']: readonly string[]): Slot | undefined {
    const isTime = kind.toLowerCase() === 'time';
    if (!MAIN.test(run) || !(isTime || kind.toLowerCase() === this.signal)) return undefined;
    const sample = number === '' ? NaN : Number(number.replace(',', '.'));
    // Each sample takes several bytes, so a greater number is damage, and would only use up memory.
    if (!Number.isInteger(sample) || sample < 0 || sample > this.rows.bytes.length)
      throw this.rows.refusal(`${quote(number)} is not a sample number; export the file again`);
    if (isTime) return (this.#timed ??= isotope) === isotope ? { channel: -1, sample } : undefined;
    if (!this.isotopes.includes(isotope)) this.isotopes.push(isotope);
    return { channel: this.isotopes.indexOf(isotope), sample };
  }

  /** Puts a cell of the present row into a line's series, of which the first is the time. */
  take(series: number[][], { channel, sample }: Slot, cell: number, spare: Float64Array<ArrayBuffer>): void {
    if (!isEmpty(this.rows, cell)) (series[channel + 1] ??= [])[sample] = numberAt(this.rows, cell, spare);
  }

  lineOf(name: string, [times = [], ...channels]: number[][]): Line {
    if (this.isotopes.length === 0) {
      const [kind, other] = this.signal === 'analog' ? ['Analog', 'counter'] : ['Counter', 'analog'];
      throw new ScopeflowError(`it has no values of the kind "${kind}"; export those too, or set signal to ${other}`);
    }
    const series = this.isotopes.map((_, c) => channels[c] ?? []);
    const length = Math.max(...series.map((values) => values.length));
    const filled = (values: number[]): Float64Array => new Float64Array(length).map((_, i) => values[i] ?? NaN);
    return lineHolding(name, { names: this.isotopes, values: series.map(filled), times: filled(times) });
  }
}

function linesInRows(rows: Rows, sorter: Sorter): Line[] {
  const labels = indices(4).map((row) => (row === 0 || rows.next() ? namesIn(rows) : []));
  const slots = labels[0].map((_, cell) => (cell < 2 ? undefined : sorter.slotOf(labels.map((row) => row[cell]))));
  const [lines, spare] = [[] as Line[], new Float64Array(1)];
  while (rows.next()) {
    const series: number[][] = [];
    slots.forEach((slot, cell) => slot && sorter.take(series, slot, cell, spare));
    lines.push(sorter.lineOf(`line ${lines.length + 1}`, series));
  }
  return lines;
}

function linesInColumns(rows: Rows, sorter: Sorter): Line[] {
  const lines = namesIn(rows).flatMap((name, cell) => (cell >= 4 && name ? [{ name, cell, series: [] }] : []));
  const spare = new Float64Array(1);
  while (rows.next()) {
    const slot = sorter.slotOf([rows.text(0), rows.text(1), rows.text(2), rows.text(3)]);
    if (slot) for (const { series, cell } of lines) sorter.take(series, slot, cell, spare);
  }
  return lines.map(({ name, series }) => sorter.lineOf(name, series));
}

/** The row at the top that names the main runs: the first or the third, unless a title stands above. */
export function mainRunsIn(bytes: Buffer): TextRow | undefined {
  const row = findRow(bytes, (text, index) => index === TOP_ROWS || MAIN.test(text));
  return row && MAIN.test(row.text) ? row : undefined;
}

export function openThermo(bytes: Buffer, signal: Signal): Scan {
  const marked = mainRunsIn(bytes);
  if (!marked) throw new ScopeflowError('no lines found, as no row at its top has "MainRuns"; check "format"');
  const isInColumns = /^\s*"?MainRuns/i.test(marked.text);
  // The names of lines in columns follow four cells that are as a rule empty.
  const named = findRow(bytes, (text) => /^(?:[ "]*[,;\t]){4}.*[^\s",;]/.test(text));
  const above = named && named.offset < marked.offset ? named : findRow(bytes, () => true);
  const rows = rowsFrom(bytes, isInColumns ? (above ?? marked) : marked);
  return { lines: (isInColumns ? linesInColumns : linesInRows)(rows, new Sorter(rows, signal)) };
}
