import { type Doer, type Resources, Work } from '../compute/work.js';
import { grainOf, type Image } from '../data/image.js';
import { isNumeric, type Table } from '../data/table.js';
import { isImageType, type Value } from '../data/values.js';
import { ScopeflowError } from '../errors.js';
import { keyOf } from '../files/keys.js';
import type { NodeType, Subject } from '../node/define.js';
import { NotYetKnown } from '../run/blame.js';
import type { Maker, Pieces } from './pieces.js';
import type { SharedTask, Tasks } from './tasks.js';

/** Counted for each value besides its cells or text: an image holds headers, weights and such. */
const OVERHEAD_BYTES = 16384;
const TEXT_CELL_BYTES = 48;

/** `describing` reads no pixel: what needs one is not yet known, unless a preview has computed it. */
export type Purpose = 'showing' | 'describing';

interface Entry<T = unknown> {
  readonly task: SharedTask<T>;
  value?: T;
  bytes: number;
}

function sizeOf(value: unknown): number {
  if (typeof value === 'string' || ArrayBuffer.isView(value)) return Buffer.byteLength(value as string);
  const { columns } = (value ?? {}) as Partial<Table>;
  if (!Array.isArray(columns)) return 0;
  return (columns as Table['columns']).reduce(
    (sum, column) => sum + column.values.length * (isNumeric(column) ? 8 : TEXT_CELL_BYTES),
    0,
  );
}

const refuseToSave: Subject['save'] = () =>
  Promise.reject(new ScopeflowError('it writes a file, which a preview never does; run the graph'));

/** Keeps what nodes gave by its fingerprint, so that it outlives the edits that do not change it. */
export class Values {
  /** Least recently used first. */
  readonly #entries = new Map<string, Entry>();
  #bytes = 0;

  constructor(
    private readonly resources: Resources,
    private readonly tasks: Tasks,
    private readonly pieces: Pieces,
    private readonly mostBytes: number,
  ) {}

  /** The value under a key, made now unless it is kept or being made. A failure is not kept. */
  get<T>(key: string, signal: AbortSignal, make: (signal: AbortSignal) => T | Promise<T>): Promise<T> {
    return this.#entry(key, make).task.join(signal);
  }

  /** An output as its node gave it, if it is kept. */
  peek(fingerprint: string): Value | undefined {
    return this.#entries.get(fingerprint)?.value as Value | undefined;
  }

  clear(): void {
    this.#entries.clear();
    this.#bytes = 0;
  }

  /** The same type of node, whose outputs are kept here. */
  keeping(type: NodeType, doer: Doer, purpose: Purpose): NodeType {
    const run: NodeType['run'] = (inputs, params, { signal }, subject) => {
      const key = `${purpose === 'describing' ? '?' : ''}${subject.fingerprint}`;
      const start = (own: AbortSignal): ReturnType<NodeType['run']> =>
        type.run(inputs, params, new Work(this.resources, own, doer), { ...subject, save: refuseToSave });
      const outputs = [...type.outputs].map(([port, { type: carried }]) => {
        const fingerprint = `${subject.fingerprint}.${port}`;
        const place = `${doer.id}.${port}${keyOf(subject.keys)}`;
        const output = async (): Promise<Value> => {
          const known = purpose === 'describing' ? this.peek(fingerprint) : undefined;
          const value =
            known ?? (await this.get(`${key}.${port}`, signal, (own) => this.#output(key, start, port, own)));
          return isImageType(carried) ? this.#kept(value as Image, { fingerprint, place }, doer, purpose) : value;
        };
        return [port, output] as const;
      });
      return Object.fromEntries(outputs);
    };
    return { ...type, run };
  }

  async #output(
    key: string,
    start: (signal: AbortSignal) => ReturnType<NodeType['run']>,
    port: string,
    signal: AbortSignal,
  ): Promise<Value> {
    const { task } = this.#entry(key, start);
    const output = (await task.join(signal))[port];
    if (typeof output !== 'function') return output;
    // Such an output computes under the signal of its node's run.
    signal.addEventListener('abort', () => task.abort());
    return output();
  }

  #kept(image: Image, names: Pick<Maker, 'fingerprint' | 'place'>, doer: Doer, purpose: Purpose): Image {
    const { description, reading } = image;
    if (purpose === 'describing') return { description, reading, read: () => Promise.reject(new NotYetKnown()) };
    const maker: Maker = {
      ...names,
      isWorthKeeping: !reading.cheap,
      read: (region, signal) => image.read(region, new Work(this.resources, signal, doer)),
    };
    return {
      description,
      formula: image.formula,
      // Being cheap spares it the caches of later nodes, which read the whole width of a plane.
      reading: { ...reading, grain: grainOf(reading), cheap: true },
      read: (region, { signal }) => this.pieces.read(maker, region, signal),
    };
  }

  #entry<T>(key: string, make: (signal: AbortSignal) => T | Promise<T>): Entry<T> {
    const known = this.#entries.get(key) as Entry<T> | undefined;
    this.#forget(key);
    const entry = known && !known.task.isAborted ? known : this.#start(key, make);
    this.#entries.set(key, entry);
    this.#bytes += entry.bytes;
    return entry;
  }

  #start<T>(key: string, make: (signal: AbortSignal) => T | Promise<T>): Entry<T> {
    const isListed = (): boolean => this.#entries.get(key) === entry;
    const task = this.tasks.start(async (signal) => {
      try {
        entry.value = await make(signal);
      } catch (error) {
        if (isListed()) this.#forget(key);
        throw error;
      }
      const parts =
        typeof entry.value === 'object' && sizeOf(entry.value) === 0 ? Object.values(entry.value ?? {}) : [];
      entry.bytes = [entry.value, ...parts].reduce((sum: number, part) => sum + sizeOf(part), OVERHEAD_BYTES);
      if (isListed()) this.#bytes += entry.bytes;
      for (const [other, { bytes }] of this.#entries) {
        if (this.#bytes <= this.mostBytes) break;
        if (bytes > 0 && other !== key) this.#forget(other);
      }
      return entry.value;
    });
    const entry: Entry<T> = { task, bytes: 0 };
    return entry;
  }

  #forget(key: string): void {
    this.#bytes -= this.#entries.get(key)?.bytes ?? 0;
    this.#entries.delete(key);
  }
}
