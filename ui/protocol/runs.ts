import type { Draft, NodeState } from './graphs.js';
import type { Failure } from './messages.js';

export interface NodeRun {
  readonly state: NodeState;
  /** From 0 to 1, of the pass over pixels that it has under way. */
  readonly progress?: number;
  readonly ms?: number;
  /** Set if a GPU did some of its work. */
  readonly backend?: 'gpu';
  readonly error?: string;
}

/** The present or the last run. There is one at a time, and every page sees it. */
export interface RunStatus {
  readonly phase: 'idle' | 'running' | 'stopping' | 'done' | 'failed' | 'stopped';
  /** The graph's file. */
  readonly path?: string;
  /** Whether it drives devices. */
  readonly acts: boolean;
  readonly elapsedMs: number;
  readonly items: { readonly finished: number; readonly total: number };
  readonly nodes: Readonly<Record<string, NodeRun>>;
  /** The files written, once it has ended. */
  readonly files: readonly string[];
  readonly warnings: readonly string[];
  readonly errors: readonly Failure[];
  /** What the operator is asked to do by hand. The run waits for `run.proceed`. */
  readonly prompt?: string;
}

export interface RunRequest extends Draft {
  readonly force?: boolean;
  readonly keepGoing?: boolean;
  readonly overwriteAcquired?: boolean;
}

export interface RunCalls {
  /** Answers once the run has started. Refuses a graph with problems, and a second run. */
  'run.start': (request: RunRequest) => void;
  /** Answers once the run has ended. */
  'run.stop': () => void;
  'run.proceed': () => void;
  'run.status': () => RunStatus;
}

export interface RunEvents {
  /** Also sent to each page when it connects. */
  'run.status': RunStatus;
}
