export interface Ordering {
  /** Each node after those it needs, and otherwise in the given order. */
  readonly order: string[];
  /** Each as the ids along it, in the direction of the wires. */
  readonly cycles: string[][];
}

/** Sorts nodes by what they need. It keeps its own stack, as a graph may be ten thousand nodes deep. */
export function orderOf(needs: ReadonlyMap<string, readonly string[]>): Ordering {
  const done = new Set<string>();
  const cycles: string[][] = [];
  const inCycle = new Set<string>();
  for (const start of needs.keys()) {
    if (done.has(start)) continue;
    const trail = [start];
    /** For each node on the trail, how many of its needs have been followed. */
    const followed = new Map([[start, 0]]);
    for (let id = trail.at(-1); id !== undefined; id = trail.at(-1)) {
      const count = followed.get(id) as number;
      const next = needs.get(id)?.at(count);
      followed.set(id, count + 1);
      if (next === undefined) {
        done.add(id);
        followed.delete(id);
        trail.pop();
      } else if (followed.has(next)) {
        if (inCycle.has(next) || inCycle.has(id)) continue;
        const cycle = [next, ...trail.slice(trail.indexOf(next) + 1).reverse()];
        for (const member of cycle) inCycle.add(member);
        cycles.push(cycle);
      } else if (!done.has(next) && needs.has(next)) {
        followed.set(next, 0);
        trail.push(next);
      }
    }
  }
  return { order: [...done], cycles };
}
