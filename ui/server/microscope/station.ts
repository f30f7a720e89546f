import { resolve } from 'node:path';
import { Subject } from 'rxjs';
import { Facilities, type Facility } from '../../../engine/compute/facilities.js';
import { Resources, Work } from '../../../engine/compute/work.js';
import { ScopeflowError } from '../../../engine/errors.js';
import { allowed } from '../../../engine/files/confine.js';
import { MICROSCOPE } from '../../../hardware/microscope/facility.js';
import { cameraOf } from '../../../hardware/microscope/frames.js';
import { Microscope } from '../../../hardware/microscope/microscope.js';
import { RIG } from '../../../hardware/rig/facility.js';
import { readRig } from '../../../hardware/rig/read.js';
import type { Rig } from '../../../hardware/rig/rig.js';
import { type MicroscopeStatus, STOPPED, type Task, type Viewing } from '../../protocol/microscope.js';
import { failureOf } from '../failures.js';
import type { EditorOptions } from '../service.js';
import { LiveView } from './live.js';

const MOST_WARNINGS = 20;
const BUSY = { snap: 'a frame is being saved', search: 'the optimiser is at work', run: 'a run has the microscope' };

/** The microscope in the hands of a run. */
export interface Loan {
  readonly ready: Promise<ReadonlyMap<Facility, unknown>>;
  end(): void;
}

/** What has the microscope to itself. A run is stopped, and asks the operator, in its own way. */
interface Claim {
  readonly task: keyof typeof BUSY;
  readonly stop?: () => Promise<void>;
  readonly prompt?: (request: string, signal: AbortSignal) => Promise<void>;
}

/** The editor's one microscope: whether it is armed, and who has it. */
export class Station {
  /** Tells of any change but those of the microscope's own `state`. */
  readonly changes = new Subject<void>();
  /** Tells of the microscope when it is armed, and of none when it is disarmed. */
  readonly armings = new Subject<Microscope | undefined>();
  microscope?: Microscope;
  viewing: Viewing = { binning: 1, isEtlStill: false, areGalvosFrozen: false, alternates: false };
  warnings: readonly string[] = [];
  prompt?: { readonly request: string; readonly proceed: () => void };
  #stopper = new AbortController();
  #arming?: Promise<void>;
  #disarming?: Promise<void>;
  #live?: LiveView;
  #claim?: Claim;

  constructor(readonly options: EditorOptions & Required<Pick<EditorOptions, 'threads' | 'memory'>>) {}

  get phase(): MicroscopeStatus['phase'] {
    return this.microscope ? 'armed' : this.#arming ? 'arming' : 'disarmed';
  }

  get task(): Task | undefined {
    return this.#claim?.task ?? (this.#live && 'live');
  }

  get isFree(): boolean {
    return this.microscope !== undefined && !this.#disarming && !this.#claim;
  }

  /** Aborted by the next STOP. A call that waits for anything before it drives takes this first. */
  get stopped(): AbortSignal {
    return this.#stopper.signal;
  }

  /** The armed rig, or else the file as it is now. */
  async rig(): Promise<Rig> {
    return this.microscope?.rig ?? readRig(this.options.rig, [], this.options.allowPlugins);
  }

  /** A path from the page. */
  resolve(path: string, action?: 'write'): string {
    return allowed(resolve(this.options.folders[0], path), action);
  }

  /** The microscope, if it is armed and nothing but the live view has it. */
  free(): Microscope {
    if (!this.microscope || this.#disarming)
      throw new ScopeflowError('the microscope is not armed; press Arm in the Microscope view');
    if (this.#claim) throw new ScopeflowError(`${BUSY[this.#claim.task]}; wait until it ends, or press STOP`);
    return this.microscope;
  }

  warn(message: string): void {
    this.warnings = [...this.warnings.filter((other) => other !== message), message].slice(-MOST_WARNINGS);
    this.changes.next();
  }

  async arm(): Promise<void> {
    const { stopped } = this;
    if (this.#disarming) await this.#disarming.catch(() => {});
    if (this.microscope) return;
    this.#arming ??= this.#connect(stopped).finally(() => {
      this.#arming = undefined;
      this.changes.next();
    });
    this.changes.next();
    await this.#arming;
  }

  disarm(): Promise<void> {
    return (this.#disarming ??= this.#disconnect().finally(() => (this.#disarming = undefined)));
  }

  /** Resolves when the rig is safe, and whatever had it has ended. */
  async stop(): Promise<void> {
    const stopper = this.#stopper;
    this.#stopper = new AbortController();
    const ends = [this.#claim?.stop?.(), this.microscope?.stop(STOPPED), this.#live?.end(), this.#arming];
    stopper.abort(new ScopeflowError(STOPPED));
    await Promise.allSettled(ends.map(async (end) => end));
  }

  startLive(): void {
    const microscope = this.free();
    cameraOf(microscope.rig);
    if (this.#live?.isOn) return;
    const live = (this.#live = new LiveView(this, microscope));
    void live.ended.then((failure) => {
      if (this.#live === live) this.#live = undefined;
      if (failure) this.warn(`the live view has ended: ${failureOf(failure).message}`);
      this.changes.next();
    });
    this.changes.next();
  }

  async endLive(): Promise<void> {
    await this.#live?.end({ atOnce: this.prompt !== undefined });
  }

  /** Has the live view take up the settings as they are now. */
  refresh(): void {
    this.#live?.refresh();
    this.changes.next();
  }

  /** Moves something, beside the live view if there is one. */
  drive<T>(task: (microscope: Microscope, signal: AbortSignal) => Promise<T>): Promise<T> {
    const microscope = this.free();
    const own = (signal: AbortSignal): Promise<T> => task(microscope, signal);
    return this.#live?.isOn ? this.#live.beside(own) : microscope.use(undefined, own);
  }

  /** Ends the live view, and gives a task the microscope to itself. */
  async occupy<T>(name: 'snap' | 'search', task: (microscope: Microscope, work: Work) => Promise<T>): Promise<T> {
    const microscope = this.#take({ task: name });
    try {
      return await microscope.use(undefined, (signal) =>
        this.working(microscope.rig, signal, (work) => task(microscope, work)),
      );
    } finally {
      this.#giveBack();
    }
  }

  /** A run starts from the rig's defaults, as on the command line. The operator's settings come back afterwards. */
  lend(run: Required<Omit<Claim, 'task'>>): Loan {
    const microscope = this.#take({ task: 'run', ...run });
    const before = microscope.optics.value;
    const ready = microscope.use(undefined, () => {
      microscope.choose(microscope.rig.defaults);
      return Promise.resolve(new Map<Facility, unknown>().set(MICROSCOPE, microscope).set(RIG, microscope.rig));
    });
    // The run may not be waiting for it yet.
    ready.catch(() => {});
    const end = (): void => {
      microscope.choose(before);
      this.#giveBack();
    };
    return { ready, end };
  }

  /** Gives a task the means that a node has in a run. */
  async working<T>(rig: Rig, signal: AbortSignal, task: (work: Work) => Promise<T>): Promise<T> {
    const warn = (message: string): void => this.warn(message);
    const facilities = new Facilities({ lent: new Map([[RIG, rig]]) }, warn);
    using resources = new Resources(this.options.threads, this.options.memory, warn, facilities);
    try {
      return await task(new Work(resources, signal));
    } finally {
      await facilities.close();
    }
  }

  #take(claim: Claim): Microscope {
    const microscope = this.free();
    this.#claim = claim;
    void this.endLive();
    this.changes.next();
    return microscope;
  }

  #giveBack(): void {
    this.#claim = undefined;
    this.changes.next();
  }

  async #connect(signal: AbortSignal): Promise<void> {
    const microscope = await Microscope.connect(await this.rig(), {
      realTime: true,
      signal,
      warn: (message) => this.warn(message),
      prompt: (request, own) => this.#ask(request, own ?? this.stopped),
    });
    try {
      await microscope.use(signal, () => microscope.motion.read());
      signal.throwIfAborted();
    } catch (error) {
      await microscope.makeSafe();
      await microscope.close();
      throw error;
    }
    this.armings.next((this.microscope = microscope));
  }

  async #disconnect(): Promise<void> {
    await this.stop();
    try {
      await this.microscope?.close();
    } catch (error) {
      this.warn(failureOf(error).message);
      throw error;
    } finally {
      this.armings.next((this.microscope = undefined));
    }
  }

  async #ask(request: string, signal: AbortSignal): Promise<void> {
    if (this.#claim?.prompt) return this.#claim.prompt(request, signal);
    signal.throwIfAborted();
    const asked = new AbortController();
    try {
      await new Promise<void>((proceed, reject) => {
        signal.addEventListener('abort', () => reject(signal.reason as Error), { signal: asked.signal });
        this.prompt = { request, proceed };
        this.changes.next();
      });
    } finally {
      asked.abort();
      this.prompt = undefined;
      this.changes.next();
    }
  }
}
