import { ScopeflowError } from '../../../../engine/errors.js';
import { quote } from '../../../../engine/text/suggest.js';
import type { AnalogLine, Waveforms } from '../../../devices/daq.js';
import {
  callText,
  type CLibrary,
  POINTER,
  quietly,
  releaseAll,
  type Sdk,
  type Session,
  textIn,
  Undo,
} from './c-library.js';

interface Settings {
  readonly reserve: boolean;
  readonly timeout: number;
}

const [VOLTS, SECONDS, RISING, FINITE, IDLE_LOW, RESERVE] = [10348, 10364, 10280, 10178, 10214, 4];
const [BY_CHANNEL, CHANNEL_A_LINE] = [0, 0];
const [NOT_DONE, STOPPED_EARLY] = [-200560, 200010];
/** Of a single pulse it only delays the end, but every counter must be able to count it. */
const LOW_TIME = 1e-4;

const NAMES = 'take the names of cards and lines from NI MAX';
const REMEDIES: Readonly<Record<number, string>> = {
  [-50103]: 'another task has this line; close other programs that use the card, and the test panels of NI MAX',
  [-200220]: `there is no such card; ${NAMES}`,
  [-200170]: `there is no such line; ${NAMES}`,
  [-89120]: `there is no such terminal; ${NAMES}, and write it like /Dev1/PFI0`,
  [-200561]: "a sample is out of range; check the line's min and max in the rig file",
  [-200077]: "check the rig file's volts, sample rate and times against what the card can do",
};

/** The library reads commas, colons and a bare port as lists of lines, and would drive them all. */
function single(line: string): string {
  if (/^[^,:\p{Cc}]+$/u.test(line) && !/\/port\d+\s*$/i.test(line)) return line;
  throw new ScopeflowError(`${quote(line)} is not the name of one line; write it like Dev1/ao0 or Dev1/port0/line2`);
}

/** A card has one clock for its analog outputs, and so have all the modules of a CompactDAQ chassis. */
function byClock<T extends AnalogLine>(outputs: readonly T[]): T[][] {
  const groups = new Map<string, T[]>();
  for (const output of outputs) {
    const card = output.line
      .replace(/^\//, '')
      .split('/')[0]
      .toLowerCase()
      .replace(/mod\d+$/, '');
    groups.set(card, [...(groups.get(card) ?? []), output]);
  }
  return [...groups.values()];
}

function bind(library: CLibrary) {
  const raw = library.functions('int32', {
    DAQmxGetSysDevNames: [POINTER, 'uint32'],
    DAQmxCreateTask: ['str', POINTER],
    DAQmxStartTask: [POINTER],
    DAQmxWaitUntilTaskDone: [POINTER, 'double'],
    DAQmxStopTask: [POINTER],
    DAQmxClearTask: [POINTER],
    DAQmxTaskControl: [POINTER, 'int32'],
    DAQmxCreateAOVoltageChan: [POINTER, 'str', 'str', 'double', 'double', 'int32', 'str'],
    DAQmxCfgSampClkTiming: [POINTER, 'str', 'double', 'int32', 'int32', 'uint64'],
    DAQmxCfgDigEdgeStartTrig: [POINTER, 'str', 'int32'],
    DAQmxWriteAnalogF64: [POINTER, 'int32', 'uint32', 'double', 'int32', POINTER, POINTER, POINTER],
    DAQmxCreateCOPulseChanTime: [POINTER, 'str', 'str', 'int32', 'int32', 'double', 'double', 'double'],
    DAQmxCreateDOChan: [POINTER, 'str', 'str', 'int32'],
    DAQmxWriteDigitalLines: [POINTER, 'int32', 'uint32', 'double', 'int32', POINTER, POINTER, POINTER],
    DAQmxGetExtendedErrorInfo: [POINTER, 'uint32'],
    DAQmxGetErrorString: ['int32', POINTER, 'uint32'],
  });
  /** `subject` names the lines of the task. */
  const check = (code: number, name: string, subject: string): void => {
    if (code === 0 || code === STOPPED_EARLY) return;
    const text = Buffer.alloc(2048);
    if (code < 0) raw('DAQmxGetExtendedErrorInfo', text, text.length);
    if (text[0] === 0) raw('DAQmxGetErrorString', code, text, text.length);
    const said = `${code} (${textIn(text).replace(/ (Task Name|Status Code):.*/, '')})`;
    const call = callText(name, [subject]);
    if (code > 0) return library.warn(`${call} warns with ${said}`);
    throw new ScopeflowError(`${call} failed with ${said}; ${REMEDIES[code] ?? 'check the card in NI MAX'}`);
  };
  return { library, raw, check };
}
type Api = ReturnType<typeof bind>;

class Task {
  readonly #handle = new BigUint64Array(1);

  /** `owner` clears it. */
  constructor(
    private readonly api: Api,
    private readonly lines: readonly string[],
    owner: Undo,
  ) {
    lines.forEach(single);
    api.check(api.raw('DAQmxCreateTask', '', this.#handle), 'DAQmxCreateTask', lines.join(', '));
    owner.add(() => this.call('DAQmxClearTask'));
  }

  call(name: Parameters<Api['raw']>[0], ...args: unknown[]): void {
    this.api.check(this.api.raw(name, this.#handle[0], ...args), name, this.lines.join(', '));
  }

  isDoneWithin(seconds: number): boolean {
    const code = this.api.raw('DAQmxWaitUntilTaskDone', this.#handle[0], seconds);
    if (code !== NOT_DONE) this.api.check(code, 'DAQmxWaitUntilTaskDone', this.lines.join(', '));
    return code !== NOT_DONE;
  }

  /** `samples` has all those of one line, then those of the next. */
  write(samples: Float64Array | Uint8Array, startsItself: boolean, timeout: number): void {
    const name = samples instanceof Uint8Array ? 'DAQmxWriteDigitalLines' : 'DAQmxWriteAnalogF64';
    const [count, written] = [samples.length / this.lines.length, new Int32Array(1)];
    this.call(name, count, Number(startsItself), timeout, BY_CHANNEL, samples, written, null);
    if (written[0] !== count)
      throw new ScopeflowError(
        `${callText(name, [this.lines.join(', ')])} took ${written[0]} of ${count} samples; check the card in NI MAX`,
      );
  }
}

interface Loaded {
  readonly tasks: readonly { readonly task: Task; readonly samples?: Float64Array }[];
  readonly trigger?: string;
}

export class DaqmxSession implements Session {
  /** A task for each digital line, so that one that fails leaves the others working. */
  readonly #lines = new Map<string, { task: Task; owner: Undo }>();
  readonly #loadedTasks = new Undo();
  #loaded?: Loaded;
  /** Those that were started, and are not stopped yet. */
  #running?: Task[];

  constructor(
    private readonly api: Api,
    private readonly settings: Settings,
  ) {}

  open(): string {
    const { library, raw } = this.api;
    const names = Buffer.alloc(1024);
    if (library.has('DAQmxGetSysDevNames')) raw('DAQmxGetSysDevNames', names, names.length);
    // The first task starts the library's services, which can take longer than a command may.
    const probe = new Undo();
    new Task(this.api, [], probe);
    probe.run();
    return `NI-DAQmx${textIn(names) && `, with ${textIn(names)}`}`;
  }

  setLines(levels: readonly (readonly [line: string, isHigh: boolean])[]): void {
    for (const [line] of levels) single(line);
    for (const [line, isHigh] of levels) this.#writeLine(line, [Number(isHigh)]);
  }

  setVolts(levels: readonly (AnalogLine & { readonly volts: number })[]): void {
    if (this.#loaded) throw new ScopeflowError('its analog lines are reserved for the waveforms that are loaded');
    for (const outputs of byClock(levels)) {
      const owner = new Undo();
      const volts = Float64Array.from(outputs, (output) => output.volts);
      owner.attempt(() => this.#analogTask(outputs, owner).write(volts, true, this.settings.timeout));
      owner.run();
    }
  }

  load({ sampleRate, analog, pulses, trigger }: Waveforms): void {
    this.unload();
    const owner = this.#loadedTasks;
    this.#loaded = owner.attempt(() => {
      const clocked = byClock(analog).map((outputs) => {
        const task = this.#analogTask(outputs, owner);
        // The library plays no fewer than two samples.
        const count = Math.max(2, outputs[0].volts.length);
        const samples = new Float64Array(count * outputs.length);
        outputs.forEach(({ volts }, line) =>
          samples.fill(volts[0], line * count, line * count + 2).set(volts, line * count),
        );
        task.call('DAQmxCfgSampClkTiming', '', sampleRate, RISING, FINITE, count);
        return { task, samples };
      });
      const counted = pulses.map(({ line, delay, width }) => {
        const task = new Task(this.api, [line], owner);
        task.call('DAQmxCreateCOPulseChanTime', line, '', SECONDS, IDLE_LOW, delay, LOW_TIME, width);
        return { task };
      });
      const tasks = [...clocked, ...counted];
      for (const { task } of tasks) {
        if (trigger) task.call('DAQmxCfgDigEdgeStartTrig', single(trigger.in), RISING);
        if (this.settings.reserve) task.call('DAQmxTaskControl', RESERVE);
      }
      // It must be low before anything waits for its edge.
      if (trigger) this.#writeLine(trigger.out, [0]);
      return { tasks, trigger: trigger?.out };
    });
  }

  start(): void {
    if (!this.#loaded) throw new ScopeflowError('no waveforms are loaded');
    const { tasks, trigger } = this.#loaded;
    this.stop();
    const running: Task[] = (this.#running = []);
    for (const { task, samples } of tasks) if (samples) task.write(samples, false, this.settings.timeout);
    for (const { task } of tasks) {
      task.call('DAQmxStartTask');
      running.push(task);
    }
    if (trigger !== undefined) this.#writeLine(trigger, [0, 1, 0]);
  }

  /** Stops the tasks once all are done. False if one is not, after `seconds`. */
  finish(seconds: number): boolean {
    if (!this.#running) throw new ScopeflowError('the waveforms were unloaded before their end');
    if (!this.#running.every((task) => task.isDoneWithin(seconds))) return false;
    this.stop();
    return true;
  }

  stop(): void {
    const running = this.#running ?? [];
    this.#running = undefined;
    releaseAll(...running.map((task) => () => task.call('DAQmxStopTask')));
  }

  unload(): void {
    this.#loaded = undefined;
    // A task that ended badly says so again when it is stopped. Clearing it is what frees the lines.
    quietly(() => this.stop());
    this.#loadedTasks.run();
  }

  close(): void {
    const lines = [...this.#lines.values()];
    this.#lines.clear();
    releaseAll(() => this.unload(), ...lines.map((line) => () => line.owner.run()));
  }

  #analogTask(outputs: readonly AnalogLine[], owner: Undo): Task {
    const lines = outputs.map(({ line }) => line);
    const task = new Task(this.api, lines, owner);
    for (const { line, min, max } of outputs) task.call('DAQmxCreateAOVoltageChan', line, '', min, max, VOLTS, null);
    return task;
  }

  /** After a failure the line gets a new task, which works again if the card has come back. */
  #writeLine(line: string, levels: readonly number[]): void {
    const known = this.#lines.get(line);
    const owner = known?.owner ?? new Undo();
    this.#lines.delete(line);
    owner.attempt(() => {
      const task = known?.task ?? new Task(this.api, [line], owner);
      if (!known) task.call('DAQmxCreateDOChan', line, '', CHANNEL_A_LINE);
      task.write(Uint8Array.from(levels), true, this.settings.timeout);
      this.#lines.set(line, { task, owner });
    });
  }
}

export function daqmx(library: CLibrary): Sdk<Settings> {
  const api = bind(library);
  return { session: (settings) => new DaqmxSession(api, settings) };
}
