import type { Graph } from '../../engine/graph/graph.js';
import type { RunResult } from '../../engine/run/terms.js';

/** What a report tells. */
export interface Account {
  readonly graph: Graph;
  readonly result: RunResult;
  readonly warnings: readonly string[];
  readonly started: Date;
  readonly ms: number;
}
