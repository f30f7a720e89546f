import { concatMap, map, NEVER, type Observable } from 'rxjs';
import type { Pace } from '../compute/pace.js';
import { ScopeflowError } from '../errors.js';
import type { Agenda } from './agenda.js';
import { blame, NotYetKnown } from './blame.js';
import type { Actor, Arguments, Stage } from './invoke.js';
import { fingerprintOf, type Item, type Wire } from './item.js';
import type { Scheduler } from './scheduler.js';

type Call = Item<Arguments>;

/** Makes several calls of each, if the node splits. How many is known only from its input's value, so finding out is a job. */
export function split(node: Actor, calls: Wire<Call>, stage: Stage, scheduler: Scheduler, agenda: Agenda): Wire<Call> {
  const { split: rule } = node.type;
  if (!rule) return calls;
  const key = rule.key(node.params);
  if (calls.keys.includes(key))
    throw new ScopeflowError(`the items have a key "${key}" already; set "key" to another name`);
  const partsOf = async (call: Call, pace: Pace): Promise<Call[]> => {
    const { inputs, params } = await call.value(pace);
    return rule.values(inputs, params).map((value) => ({
      ...call,
      keys: { ...call.keys, [key]: value },
      fingerprint: fingerprintOf(call.fingerprint, key, value),
    }));
  };
  const insteadOf = (call: Call, failure: Error): Observable<never> | Call[] => {
    if (stage.isPreview) return [];
    if (failure instanceof NotYetKnown) {
      agenda.enter({ node: node.id, reason: 'its items are known only when it runs' }, call);
      // The wire never ends, so nothing downstream concludes that it has seen every item.
      return NEVER;
    }
    agenda.lacksParts = true;
    // One item fails in place of them all, so that a gather knows that something is missing.
    return [{ ...call, keys: { ...call.keys, [key]: '0' }, value: () => Promise.reject(failure) }];
  };
  const expand = (call: Call): Promise<Observable<never> | Call[]> =>
    new Promise((resolve) => {
      scheduler.submit(call.keys, async (pace) => {
        try {
          resolve(await partsOf(call, pace));
        } catch (error) {
          const failure = blame(error, node.id, call.files[0]) as Error;
          resolve(insteadOf(call, failure));
          if (agenda.roles(node.id, call.keys) === 'own') throw failure;
        }
      });
    });
  const items = calls.items.pipe(
    map(expand),
    concatMap((parts) => parts),
    concatMap((parts) => parts),
  );
  return { ...calls, keys: [...calls.keys, key], items };
}
