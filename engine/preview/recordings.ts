import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import type { Work } from '../compute/work.js';
import { byteSize } from '../data/description.js';
import type { Image } from '../data/image.js';
import type { Value } from '../data/values.js';
import { pickKeys } from '../files/keys.js';
import { readImage } from '../formats/read.js';
import type { Graph, GraphNode } from '../graph/graph.js';
import type { Installment, NodeType, Prospect } from '../node/define.js';
import { imageOf, samplesOf } from '../pixels/memory.js';

/** What each output keeps of the images that lie in no file: the latest that fit. */
const MOST_BYTES = 256e6;
/** Of a series without an end. */
const MOST_ENDLESS = 8;

/** What one output of a device node gave in one run. */
export interface Recording {
  readonly id: string;
  readonly keys: readonly string[];
  readonly items: readonly Installment[];
}

const keyOf = ({ file }: Graph, { id, type }: GraphNode, port: string): string =>
  [file, id, type.type, port].join('\0');

// Closures made inside the run would keep all of it alive.
const fromFile = (file: string) => (): Promise<Image> => readImage(file);
const constant = (value: Value) => (): Value => value;

/** A run holds unsaved frames only while it lasts, so the latest are copied once the device has given them all. */
async function copyLatest(items: Installment[], work: Work): Promise<void> {
  let room = MOST_BYTES;
  for (const item of items.filter(({ file }) => file === undefined).reverse()) {
    const image = (await item.value()) as Image;
    if (!image.description || (room -= byteSize(image.description)) < 0) return;
    items[items.indexOf(item)] = { ...item, value: constant(imageOf(image.description, await samplesOf(image, work))) };
  }
}

/** The last results of the nodes that drive devices, which previews show in place of running them. */
export class Recordings {
  readonly #byOutput = new Map<string, { id: string; items: Installment[] }>();

  /** The same graph, whose device nodes note here what they give when it is run. */
  recorded(graph: Graph): Graph {
    const nodes = graph.nodes.map((node) => (node.type.acts ? { ...node, type: this.#recording(graph, node) } : node));
    return { ...graph, nodes };
  }

  /** Undefined if the node has not run. */
  of(graph: Graph, node: GraphNode, port: string): Recording | undefined {
    const { id, items = [] } = this.#byOutput.get(keyOf(graph, node, port)) ?? {};
    if (id === undefined) return undefined;
    const present = items.filter(({ file }) => file === undefined || existsSync(file));
    const isSpare = (key: string): boolean =>
      (node.type.series?.spare?.includes(key) ?? false) && items.every(({ keys }) => keys[key] === '0');
    const keys = Object.keys(items[0]?.keys ?? {}).filter((key) => !isSpare(key));
    return { id, keys, items: present.map((item) => ({ ...item, keys: pickKeys(item.keys, keys) })) };
  }

  #recording(graph: Graph, node: GraphNode): NodeType {
    const { type, wires } = node;
    const id = randomUUID();
    const itemsOf = (port: string): Installment[] => {
      const key = keyOf(graph, node, port);
      if (this.#byOutput.get(key)?.id !== id) this.#byOutput.set(key, { id, items: [] });
      return this.#byOutput.get(key)?.items as Installment[];
    };
    const note = (port: string, item: Installment, most = Infinity): void => {
      const items = itemsOf(port);
      if (items.push(item.file === undefined ? item : { ...item, value: fromFile(item.file) }) > most) items.shift();
    };
    const [series] = [...type.outputs].find(([, { isSeries }]) => isSeries) ?? [];
    /** A series that nothing is wired to is not given, but its files are known from the rehearsal. */
    const foreseen = new Map<string, Prospect>();
    // With a wire, a series may just not have been foreseen.
    let isEndless = wires.size === 0;
    const rehearse: NodeType['rehearse'] = async (...given) => {
      const prospects = await type.rehearse?.(...given);
      for (const prospect of prospects ?? []) if (prospect.file !== undefined) foreseen.set(prospect.file, prospect);
      if (prospects) isEndless = false;
      return prospects;
    };
    const run: NodeType['run'] = async (inputs, params, work, subject) => {
      const { keys, name, performance } = subject;
      const ofSeries = series === undefined ? [] : itemsOf(series);
      const give = (part: Installment): void => {
        performance?.give(part);
        const most = isEndless && part.file === undefined ? MOST_ENDLESS : Infinity;
        note(series as string, { ...part, keys: { ...keys, ...part.keys } }, most);
      };
      const wrote = (file: string): void => {
        performance?.wrote(file);
        const part = performance?.isHeard ? undefined : foreseen.get(file);
        if (part && foreseen.delete(file))
          note(series as string, { ...part, keys: { ...keys, ...part.keys }, value: fromFile(file) });
      };
      const watched = performance && { ...performance, give, wrote };
      const outcome = await type.run(inputs, params, work, { ...subject, performance: watched });
      for (const [port, output] of Object.entries(outcome)) {
        const { description } = output as Partial<Image>;
        const most = description ? Math.ceil(MOST_BYTES / byteSize(description)) : Infinity;
        note(port, { keys, name, value: typeof output === 'function' ? output : constant(output) }, most);
      }
      // Between the calls of a batch, the devices would have to wait for it. A failure is the preview's, not the run's.
      if (Object.keys(keys).length === 0) await copyLatest(ofSeries, work.nested()).catch(() => {});
      return outcome;
    };
    return { ...type, run, rehearse: type.rehearse && rehearse };
  }
}
