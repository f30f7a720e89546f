import { Work } from '../compute/work.js';
import { type ImageSummary, summaryOf } from '../data/description.js';
import type { Figure } from '../data/figure.js';
import type { Image } from '../data/image.js';
import { columnsOf, type Table } from '../data/table.js';
import type { PortType } from '../data/values.js';
import type { Outlet } from '../graph/graph.js';
import type { Keys, Port } from '../node/define.js';
import { sweep } from '../pixels/sweep.js';
import { type Agenda, placeOf, type Tap } from './agenda.js';
import { blame } from './blame.js';
import type { Circuit } from './circuit.js';
import type { Actor, Stage } from './invoke.js';
import type { Item, Lazy } from './item.js';

type Reported =
  | { readonly type: 'number'; readonly value: number }
  | { readonly type: 'table'; readonly value: Record<string, (number | string)[]> }
  | { readonly type: 'image'; readonly value: ImageSummary }
  | { readonly type: 'figure'; readonly value: { svg: string } };

/** One item of an entry of a graph's `outputs`. */
export type Output = Reported & { readonly keys: Keys };

/** Computes a value in full and gives what is reported of it. An image is only described, but a fault in it shows. */
export async function reported(value: unknown, type: PortType, work: Work): Promise<Reported> {
  if (type === 'number') return { type, value: value as number };
  if (type === 'table') return { type, value: columnsOf(value as Table) };
  if (type === 'figure') return { type, value: { svg: await (value as Figure).draw(work) } };
  await sweep(value as Image, work, () => {});
  return { type: 'image', value: summaryOf((value as Image).description) };
}

const reporting =
  ({ value, files }: Item, node: Actor, port: string, { resources, signal }: Stage): Lazy<Reported> =>
  async (pace) => {
    try {
      const { type } = node.type.outputs.get(port) as Port;
      return await reported(await value(pace), type, new Work(resources, signal, node, pace));
    } catch (error) {
      throw blame(error, node.id, files[0]);
    }
  };

/** Has the circuit fill a list with an entry of the graph's `outputs`. An item that fails leaves a gap. */
export function collect(name: string, outlet: Outlet, circuit: Circuit, agenda: Agenda, stage: Stage): Output[] {
  const values: Output[] = [];
  let tap: Tap | undefined;
  circuit.drain(outlet, (given, node) => {
    const { keys } = given;
    const item = { ...given, fingerprint: `${given.fingerprint} as reported` };
    tap ??= agenda.tapAt(node, `outputs ${name}`, true);
    if (!agenda.ofOutput(tap, name, item, stage) || stage.isRehearsal) return undefined;
    const index = values.length++;
    const known = tap.storage && (stage.store.get(...placeOf(tap, item), true) as Reported | undefined);
    if (known) return void (values[index] = { keys, ...known });
    const { value } = agenda.kept(tap, { ...item, value: reporting(item, node, outlet.port, stage) }, stage);
    return async (pace) => (values[index] = { keys, ...(await value(pace)) });
  });
  return values;
}
