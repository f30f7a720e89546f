import { indices } from '../../engine/compute/concurrency.js';
import { columnOf, findColumn, isNumeric, numbersOf, rowCount, type Table } from '../../engine/data/table.js';
import { numbersOr, rowsWhere, withRows } from '../../engine/tables/edit.js';
import { groupsOf, membersOf } from '../../engine/tables/groups.js';
import { barcodesOf } from '../../engine/tables/numbering.js';

export interface Pairing {
  readonly duplicates: 'min' | 'mean';
  readonly maxDistance?: number;
}

/** The spots of one trace that have one barcode: a stretch of the sorted spots. */
interface Locus {
  /** The barcode's row and column in the matrix. */
  readonly place: number;
  readonly start: number;
  end: number;
}

function withoutGaps(table: Table): Table {
  const needed = [
    ...['trace', 'barcode', 'y_um', 'x_um'].map((name) => columnOf(table, name)),
    findColumn(table, 'z_um') ?? [],
  ].flat();
  const rows = rowsWhere(table, (row) =>
    needed.every((column) => (isNumeric(column) ? Number.isFinite(column.values[row]) : column.values[row] !== '')),
  );
  return withRows({ columns: [...needed, findColumn(table, 'roi') ?? []].flat() }, rows);
}

/** A table of traces, sorted for measuring the distances within each. */
export class Traces {
  readonly barcodes: readonly number[];
  /** For each trace in order of first appearance, its loci in the order of `barcodes`. */
  readonly loci: Locus[][];
  /** z, y and x of each spot. */
  readonly #points: Float64Array;

  constructor(
    given: Table,
    listed: readonly number[] | undefined,
    private readonly pairing: Pairing,
  ) {
    const table = withoutGaps(given);
    const codes = barcodesOf(table);
    this.barcodes = listed ?? [...new Set(codes)].sort((a, b) => a - b);
    const placeOf = new Map(this.barcodes.map((barcode, place) => [barcode, place]));
    const places = Int32Array.from(codes, (code) => placeOf.get(code) ?? -1);
    const positions = [numbersOr(table, 'z_um', 0), numbersOf(table, 'y_um'), numbersOf(table, 'x_um')];
    const groups = groupsOf([columnOf(table, 'trace'), findColumn(table, 'roi') ?? []].flat(), rowCount(table));
    const rowsOf = membersOf(groups);
    this.#points = new Float64Array(3 * codes.length);
    let spot = 0;
    this.loci = indices(groups.count).map((trace) => {
      const loci: Locus[] = [];
      for (const row of rowsOf(trace).sort((a, b) => places[a] - places[b] || a - b)) {
        if (places[row] < 0) continue;
        if (loci.at(-1)?.place !== places[row]) loci.push({ place: places[row], start: spot, end: spot });
        for (let axis = 0; axis < 3; axis++) this.#points[3 * spot + axis] = positions[axis][row];
        loci[loci.length - 1].end = ++spot;
      }
      return loci;
    });
  }

  /** The distance between two loci of a trace; NaN if no pair of their spots is close enough. */
  between(one: Locus, other: Locus): number {
    const points = this.#points;
    const { duplicates, maxDistance = Infinity } = this.pairing;
    let count = 0;
    let sum = 0;
    let least = Infinity;
    for (let a = 3 * one.start; a < 3 * one.end; a += 3) {
      for (let b = 3 * other.start; b < 3 * other.end; b += 3) {
        const squared =
          (points[a] - points[b]) ** 2 + (points[a + 1] - points[b + 1]) ** 2 + (points[a + 2] - points[b + 2]) ** 2;
        const distance = Math.sqrt(squared);
        if (!(distance < maxDistance)) continue;
        count++;
        sum += distance;
        least = Math.min(least, distance);
      }
    }
    return count > 0 && duplicates === 'min' ? least : sum / count;
  }

  /** Row by row of the matrix, the distances that the traces give to each later barcode. One row is held at a time. */
  *rows(): Generator<number[][]> {
    const next = new Int32Array(this.loci.length);
    for (let place = 0; place < this.barcodes.length; place++) {
      const lists = this.barcodes.slice(place + 1).map((): number[] => []);
      this.loci.forEach((loci, trace) => {
        if (loci.at(next[trace])?.place !== place) return;
        const own = loci[next[trace]++];
        for (let k = next[trace]; k < loci.length; k++) {
          const distance = this.between(own, loci[k]);
          if (!Number.isNaN(distance)) lists[loci[k].place - place - 1].push(distance);
        }
      });
      yield lists;
    }
  }
}
