/** Row r may take the columns `columns[starts[r]]` up to but not including `columns[starts[r + 1]]`, each at its cost. */
export interface Choices {
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  readonly costs: Float64Array;
  readonly columnCount: number;
}

/** A binary heap of columns, the nearest first. A column whose distance falls is simply added again. */
class Queue {
  readonly #keys: number[] = [];
  readonly #items: number[] = [];
  size = 0;

  get least(): number {
    return this.size > 0 ? this.#keys[0] : Infinity;
  }

  push(key: number, item: number): void {
    const keys = this.#keys;
    const items = this.#items;
    let at = this.size++;
    for (let parent = (at - 1) >> 1; at > 0 && keys[parent] > key; at = parent, parent = (at - 1) >> 1) {
      keys[at] = keys[parent];
      items[at] = items[parent];
    }
    keys[at] = key;
    items[at] = item;
  }

  pop(): number {
    const keys = this.#keys;
    const items = this.#items;
    const top = items[0];
    const last = --this.size;
    let at = 0;
    for (let child = 1; child < last; at = child, child = 2 * at + 1) {
      if (child + 1 < last && keys[child + 1] < keys[child]) child++;
      if (keys[child] >= keys[last]) break;
      keys[at] = keys[child];
      items[at] = items[child];
    }
    keys[at] = keys[last];
    items[at] = items[last];
    return top;
  }
}

/**
 * Gives each row a column of its own, or −1 at the cost `alone`, so that the total cost is least. Rows are added one by
 * one along the shortest augmenting path (Dijkstra's search, on costs less the columns' prices). A search ends at the
 * first free column, so it stays among a row's rivals however large their connected group is. Gives up, with no result,
 * once it has weighed more than `patience` choices.
 */
export function assign(
  { starts, columns, costs, columnCount }: Choices,
  alone: number,
  patience = Infinity,
): Int32Array | undefined {
  const rowCount = starts.length - 1;
  const columnOf = new Int32Array(rowCount).fill(-1);
  const rowOf = new Int32Array(columnCount).fill(-1);
  const price = new Float64Array(columnCount);
  // For each column: what its row pays for it; and in a search, how far it is, from which row and at what cost.
  const paid = new Float64Array(columnCount);
  const distance = new Float64Array(columnCount);
  const from = new Int32Array(columnCount);
  const offered = new Float64Array(columnCount);
  // The last search that reached it, and that settled it.
  const reached = new Int32Array(columnCount).fill(-1);
  const settled = new Int32Array(columnCount).fill(-1);
  const passed = new Int32Array(columnCount);
  const queue = new Queue();

  for (let first = 0; first < rowCount; first++) {
    // The best end so far: a row that takes a free column, or that goes without.
    let shortest = Infinity;
    let endRow = first;
    let endColumn = -1;
    let endCost = 0;
    let passedCount = 0;
    queue.size = 0;
    for (let row = first, base = 0; ;) {
      if ((patience -= starts[row + 1] - starts[row]) < 0) return undefined;
      if (base + alone < shortest) {
        shortest = base + alone;
        endRow = row;
        endColumn = -1;
      }
      for (let k = starts[row], end = starts[row + 1]; k < end; k++) {
        const column = columns[k];
        const length = base + costs[k] + price[column];
        if (length >= shortest || settled[column] === first) continue;
        if (rowOf[column] < 0) {
          shortest = length;
          endRow = row;
          endColumn = column;
          endCost = costs[k];
        } else if (reached[column] !== first || length < distance[column]) {
          reached[column] = first;
          distance[column] = length;
          from[column] = row;
          offered[column] = costs[k];
          queue.push(length, column);
        }
      }
      let next = -1;
      while (next < 0 && queue.least < shortest) {
        next = queue.pop();
        if (settled[next] === first) next = -1;
      }
      if (next < 0) break;
      settled[next] = first;
      passed[passedCount++] = next;
      row = rowOf[next];
      base = distance[next] - paid[next] - price[next];
    }

    for (let k = 0; k < passedCount; k++) price[passed[k]] += shortest - distance[passed[k]];
    for (let row = endRow, column = endColumn, cost = endCost; ;) {
      const left = columnOf[row];
      columnOf[row] = column;
      if (column >= 0) {
        rowOf[column] = row;
        paid[column] = cost;
      }
      if (row === first) break;
      row = from[left];
      column = left;
      cost = offered[left];
    }
  }
  return columnOf;
}
