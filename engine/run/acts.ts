import { randomUUID } from 'node:crypto';
import { concatMap, mergeMap, NEVER, Observable, Subject, tap } from 'rxjs';
import { Work } from '../compute/work.js';
import { ScopeflowError } from '../errors.js';
import { formatKeys, pickKeys } from '../files/keys.js';
import type { Installment, Performance, Prospect } from '../node/define.js';
import { blame, NotYetKnown } from './blame.js';
import type { Claims } from './claims.js';
import type { Conductor } from './conductor.js';
import { type Actor, type Arguments, invoke, type Outcome, type Stage } from './invoke.js';
import { type Item, lazy, type Wire } from './item.js';
import type { Scheduler } from './scheduler.js';

export interface Theatre {
  readonly stage: Stage;
  readonly scheduler: Scheduler;
  readonly conductor: Conductor;
  readonly claims: Claims;
  /** By node, the spare keys of its series that no item needs. Rehearsals fill it in. */
  readonly unneededKeys: Map<string, readonly string[]>;
  /** Fails the run. */
  readonly onError: (error: unknown) => void;
}

/** The runs of a node that drives devices, and those of its series, each with one installment as its only output. */
export interface Acts {
  readonly runs: Observable<Item<Outcome>>;
  readonly series?: Wire<Item<Outcome>>;
}

const notYetKnown = (): Promise<never> => Promise.reject(new NotYetKnown());

function seriesKeys({ id, type }: Actor, calls: Wire<unknown>, { unneededKeys }: Theatre): string[] {
  const own = (type.series?.keys ?? []).filter((key) => !unneededKeys.get(id)?.includes(key));
  const taken = own.find((key) => calls.keys.includes(key));
  if (taken === undefined) return [...calls.keys, ...own];
  throw new ScopeflowError(`its items get the key "${taken}", which its input has already; rename that, or gather it`);
}

/** What a device gives has a fresh identity. */
const installed = (
  call: Item<Arguments>,
  keys: string[],
  part: Prospect,
  value: Item<Outcome>['value'],
): Item<Outcome> => ({
  keys: pickKeys({ ...call.keys, ...part.keys }, keys),
  name: part.name,
  files: call.files,
  fingerprint: randomUUID(),
  value,
});

/** Has the node check what it can without its devices, and passes on the items that it foresees. */
export function rehearsed(node: Actor, calls: Wire<Item<Arguments>>, theatre: Theatre): Acts {
  const { stage, scheduler, claims } = theatre;
  const { rehearse, series } = node.type;
  const keys = seriesKeys(node, calls, theatre);
  const foresee = async (call: Item<Arguments>): Promise<readonly Prospect[] | undefined> => {
    try {
      const { inputs, params } = await call.value();
      const parts =
        (await rehearse?.(inputs, params, new Work(stage.resources, stage.signal, node), call.keys)) ?? undefined;
      for (const path of new Set(parts?.flatMap(({ file }) => file ?? [])))
        claims.note(path, node.id, formatKeys(call.keys), calls.keys);
      return parts;
    } catch (error) {
      if (!(error instanceof NotYetKnown)) theatre.onError(blame(error, node.id, call.files[0]));
      return undefined;
    }
  };
  let unneeded = series?.spare ?? [];
  const foreseen = new Subject<Promise<Observable<never> | Item<Outcome>[]>>();
  const runs = new Observable<Item<Outcome>>((subscriber) =>
    calls.items.subscribe({
      next: (call) => {
        subscriber.next({ ...call, value: notYetKnown });
        const parts = new Promise<readonly Prospect[] | undefined>((resolve) =>
          scheduler.submit(call.keys, () => foresee(call).then(resolve)),
        );
        // A series that is not foreseen never ends, so nothing downstream concludes that it has seen every item.
        foreseen.next(
          parts.then((known) => {
            unneeded = unneeded.filter((key) => known?.every((part) => part.keys[key] === '0'));
            return known?.map((part) => installed(call, keys, part, notYetKnown)) ?? NEVER;
          }),
        );
      },
      error: (error: unknown) => subscriber.error(error),
      complete: () => {
        subscriber.complete();
        foreseen.complete();
      },
    }),
  );
  const items = new Subject<Item<Outcome>>();
  foreseen
    .pipe(
      concatMap((parts) => parts),
      concatMap((parts) => parts),
    )
    .subscribe(items);
  items.subscribe({ complete: () => theatre.unneededKeys.set(node.id, unneeded) });
  return { runs, series: series && { keys, items } };
}

/** Runs the node for each call in its turn. A run goes downstream when it has ended; its installments as it gives them. */
export function performed(node: Actor, calls: Wire<Item<Arguments>>, theatre: Theatre): Acts {
  const { stage, scheduler, conductor } = theatre;
  const { series } = node.type;
  const keys = seriesKeys(node, calls, theatre);
  const [port] = [...node.type.outputs].find(([, { isSeries }]) => isSeries) ?? [];
  const seat = conductor.seat(node.id, calls.keys);
  const items = new Subject<Item<Outcome>>();
  const perform = async (call: Item<Arguments>): Promise<Item<Outcome>> => {
    const performance: Performance = {
      isHeard: items.observed,
      graph: stage.provenanceOf(node.id, call).graph ?? '',
      give: (part: Installment) => {
        const value = lazy(async () => ({ [port as string]: await part.value() }));
        items.next(installed(call, keys, part, value));
      },
      room: () => scheduler.room(),
      wrote: (path) => void (stage.results.written.includes(path) || stage.results.written.push(path)),
    };
    const run = invoke(node, { ...call, fingerprint: randomUUID() }, {}, stage, { performance });
    await run.value();
    return run;
  };
  const inTurn = (call: Item<Arguments>): Promise<Item<Outcome>> =>
    // After a failure nothing else may move, so that ends the run, and the wire with it.
    new Promise((resolve) => seat.submit(() => perform(call).then(resolve, theatre.onError)));
  const runs = calls.items.pipe(
    mergeMap(inTurn),
    tap({
      complete: () => {
        items.complete();
        seat.leave();
      },
    }),
  );
  return { runs, series: series && { keys, items } };
}
