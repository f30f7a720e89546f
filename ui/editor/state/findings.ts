import type { Draft, GraphProblem, NodeFacts } from '../../protocol/graphs.js';
import type { NodeRun, RunStatus } from '../../protocol/runs.js';
import { own } from '../document/model.js';
import type { OpenGraph } from './open-graph.js';
import { joined } from './paths.js';
import { Store } from './store.js';
import type { Workspace } from './workspace.js';

/** Long enough to skip the steps of a drag, and too short to notice. */
const PAUSE_MS = 60;

/** Something wrong, and where to go to mend it. */
export type Message = Omit<GraphProblem, 'line' | 'column'> & Partial<GraphProblem>;

/** Without the node's name, and without advice that is meant for the command line or a text editor. */
const forThePage = (message: string): string =>
  message
    .replace(/^node "[^"/]*": /, '')
    .replace(/; give it with --set.*/, '; give it a value')
    .replace(/; (add|wire|set) it under "\w+"$/, '');

/** What the server has to say of the shown graph: its problems, its outputs, and its run. */
export class Findings extends Store {
  run?: RunStatus;
  #problems: readonly GraphProblem[] = [];
  #facts: Readonly<Record<string, NodeFacts>> = {};
  #asked?: { open: OpenGraph; draft: Draft; asking: AbortController };

  constructor(private readonly workspace: Workspace) {
    super();
    const { connection } = workspace;
    const follow = (run: RunStatus): void => {
      const hasEnded = this.isRunning && run.phase !== 'running' && run.phase !== 'stopping';
      this.run = run;
      if (hasEnded) {
        this.#facts = Object.fromEntries(
          Object.entries(this.#facts).map(([id, facts]) => [id, { ...facts, ...own(run.nodes, id) }]),
        );
        this.refresh();
      }
      this.changed();
    };
    workspace.subscribe(() =>
      this.#asked?.draft === workspace.outerDraft && this.#asked.open === workspace.open ? 0 : this.refresh(),
    );
    connection.on('run.status', follow);
    connection.on('graph.changed', () => this.refresh());
    connection.on('preview.learnt', () => this.refresh());
    // Data and subgraphs may have changed while the user was elsewhere.
    addEventListener('focus', () => this.refresh());
    connection.on('state', (state) => {
      if (state === 'open') return this.refresh();
      this.run = undefined;
      this.changed();
    });
    connection.call('run.status').then(follow, () => {});
    this.refresh();
  }

  get isRunning(): boolean {
    return this.run?.phase === 'running' || this.run?.phase === 'stopping';
  }

  /** The present or last run, if it is of the open graph. */
  get ownRun(): RunStatus | undefined {
    const { start, outerDraft } = this.workspace;
    const paths = [this.run?.path, outerDraft.path].map((path = joined(start.folder, 'untitled.yaml')) =>
      path.replaceAll('\\', '/'),
    );
    return paths[0] === paths[1] && this.run?.phase !== 'idle' ? this.run : undefined;
  }

  factsOf(id: string): NodeFacts | undefined {
    return own(this.#facts, this.workspace.prefix + id);
  }

  stateOf(id: string): NodeRun | undefined {
    return (this.isRunning ? own(this.ownRun?.nodes, this.workspace.prefix + id) : undefined) ?? this.factsOf(id);
  }

  /** The problems of the text, then what has failed. */
  get messages(): Message[] {
    const { graph } = this.workspace.open;
    const failures = [...graph.nodes.keys()].flatMap((node) => {
      const message = this.stateOf(node)?.error;
      const paths = Object.entries(graph.nodes.get(node)?.signature?.params ?? {}).filter(
        ([, { role }]) => role === 'path',
      );
      return message === undefined ? [] : [{ node, message, param: paths.length === 1 ? paths[0][0] : undefined }];
    });
    return [...this.#problems, ...failures].map((each) => ({ ...each, message: forThePage(each.message) }));
  }

  refresh(): void {
    const { open, outerDraft } = this.workspace;
    this.#asked?.asking.abort();
    if (this.#asked?.open !== open) [this.#problems, this.#facts] = [[], {}];
    const asking = new AbortController();
    this.#asked = { open, draft: outerDraft, asking };
    setTimeout(() => void this.#ask(open, outerDraft, asking.signal), PAUSE_MS);
  }

  async #ask(open: OpenGraph, outerDraft: Draft, signal: AbortSignal): Promise<void> {
    const { connection, trail } = this.workspace;
    try {
      const checked = await connection.call('graph.check', { ...open.draft, isSubgraph: trail.length > 1 }, signal);
      this.#problems = checked.problems;
      open.declare(checked.declarations);
      this.changed();
      this.#facts = (await connection.call('graph.describe', outerDraft, signal)).nodes;
    } catch (error) {
      if (signal.aborted || connection.state !== 'open') return;
      this.#facts = {};
      if (this.#problems.length === 0) this.#problems = [{ message: (error as Error).message, line: 1, column: 1 }];
    }
    this.changed();
  }
}
