import { ScopeflowError } from '../../engine/errors.js';
import type { Graph } from '../../engine/graph/graph.js';
import type { Previews } from '../../engine/preview/previews.js';
import { drivesDevices, runGraph } from '../../engine/run/run.js';
import type { RunResult } from '../../engine/run/terms.js';
import type { RunRequest, RunStatus } from '../protocol/runs.js';
import { loadDraft } from './drafts.js';
import { failureOf } from './failures.js';
import type { Loan, Station } from './microscope/station.js';
import { type NodeStates, nodesDuring, watched } from './node-states.js';
import type { Broadcast, EditorOptions, Handlers, Page, Service } from './service.js';

const MOST_WARNINGS = 200;

const IDLE: RunStatus = {
  phase: 'idle',
  acts: false,
  elapsedMs: 0,
  items: { finished: 0, total: 0 },
  nodes: {},
  files: [],
  warnings: [],
  errors: [],
};

/** Runs one graph at a time with the headless engine, and tells every page how that goes. */
export class Runs implements Service {
  #status = IDLE;
  #present?: { readonly stopper: AbortController; readonly ended: Promise<void> };
  #proceed?: () => void;

  readonly handlers: Handlers = {
    'run.start': async (request) => {
      const { stopped } = this.station;
      const graph = await loadDraft(request, this.options);
      if (drivesDevices(graph)) stopped.throwIfAborted();
      void this.start(graph, request);
    },
    'run.stop': () => this.stop(),
    'run.proceed': () => this.#proceed?.(),
    'run.status': () => this.#status,
  };

  constructor(
    private readonly options: EditorOptions,
    private readonly broadcast: Broadcast,
    private readonly previews: Previews,
    private readonly states: NodeStates,
    private readonly station: Station,
  ) {}

  get status(): RunStatus {
    return this.#status;
  }

  checkIdle(): void {
    if (this.#present) throw new ScopeflowError('a run is under way; stop it, or wait until it ends');
  }

  /** Resolves when the run has ended, however that is. Refuses at once while another is under way. */
  start(graph: Graph, flags: Omit<RunRequest, 'text'> = {}): Promise<void> {
    this.checkIdle();
    const stopper = new AbortController();
    const acts = drivesDevices(graph);
    const loan = acts ? this.station.lend({ stop: () => this.stop(), prompt: this.#prompt.bind(this) }) : undefined;
    this.#status = IDLE;
    this.#update({ phase: 'running', path: graph.file, acts, nodes: nodesDuring(graph) });
    // Previews must not slow an acquisition, so they have stopped before it starts.
    const ended: Promise<void> = this.previews
      .makeRoom()
      .then(() => (acts ? this.previews.holdUntil(ended) : undefined))
      .then(() => this.#perform(graph, flags, stopper.signal, loan));
    this.#present = { stopper, ended };
    return ended;
  }

  async stop(): Promise<void> {
    if (!this.#present) return;
    this.#present.stopper.abort();
    this.#update({ phase: 'stopping' });
    await this.#present.ended;
  }

  onJoin(page: Page): void {
    page.tell('run.status', this.#status);
  }

  close(): Promise<void> {
    return this.stop();
  }

  #update(changes: Partial<RunStatus>): void {
    this.#status = { ...this.#status, ...changes };
    this.broadcast('run.status', this.#status);
  }

  #prompt(prompt: string, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    this.#update({ prompt });
    return new Promise<void>((resolve, reject) => {
      this.#proceed = resolve;
      signal.addEventListener('abort', () => reject(signal.reason as Error));
    }).finally(() => this.#update({ prompt: undefined }));
  }

  async #perform(graph: Graph, flags: Omit<RunRequest, 'text'>, signal: AbortSignal, loan?: Loan): Promise<void> {
    const { threads, memory, gpu, rig, allowPlugins } = this.options;
    const { force, keepGoing, overwriteAcquired } = flags;
    const started = performance.now();
    const startedAt = Date.now();
    const calls = new Map<string, number>();
    let result: RunResult | undefined;
    let ending: Partial<RunStatus>;
    try {
      const lent = await loan?.ready;
      result = await runGraph(this.previews.recordings.recorded(watched(graph, calls)), {
        ...{ threads, memory, gpu, rig, allowPlugins, force, keepGoing, overwriteAcquired, signal, lent },
        prompt: (request, own) => this.#prompt(request, own ?? signal),
        onProgress: (progress) =>
          this.#update({
            items: progress.items,
            nodes: nodesDuring(graph, progress.passes, calls),
            elapsedMs: performance.now() - started,
          }),
        onWarning: (warning) => this.#update({ warnings: [...this.#status.warnings, warning].slice(-MOST_WARNINGS) }),
      });
      const finished = result.items.done + result.items.upToDate + result.items.failed;
      ending = {
        phase: result.ok ? 'done' : 'failed',
        items: { finished, total: Math.max(finished, this.#status.items.total) },
        files: result.files,
        errors: result.errors.map(failureOf),
      };
    } catch (error) {
      const errors = signal.aborted ? [] : [failureOf(error)];
      ending = { phase: signal.aborted ? 'stopped' : 'failed', errors };
    }
    loan?.end();
    this.#present = undefined;
    this.previews.relist();
    this.states.note(graph, result, startedAt);
    this.#update({ ...ending, nodes: this.states.of(graph), elapsedMs: performance.now() - started });
  }
}
