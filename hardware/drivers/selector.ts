import { ScopeflowError } from '../../engine/errors.js';
import { valueInWords } from '../../engine/node/wording.js';
import { quote, unknownName } from '../../engine/text/suggest.js';
import { deviceError } from '../devices/device.js';
import type { Share } from '../devices/driver.js';
import type { Selector, Slot } from '../devices/selector.js';
import { type Motion, poll, rest } from './waiting.js';

export const isWhole = (slot: unknown, least: number, most: number): slot is number =>
  Number.isInteger(slot) && (slot as number) >= least && (slot as number) <= most;

/** A device's positions as `read` understands them. One that it does not is refused, with what is `wanted`. */
export function slotsOf<T>({ positions }: Share, wanted: string, read: (slot: Slot) => T | undefined): Map<string, T> {
  const slots = new Map<string, T>();
  for (const [name, given] of positions) {
    const slot = read(given);
    if (slot === undefined)
      throw new ScopeflowError(`the position of ${quote(name)} is ${valueInWords(given)}; give ${wanted}`);
    slots.set(name, slot);
  }
  return slots;
}

export const JAMMED = 'check that nothing blocks it, or raise moveTimeout';

export async function arrival(
  link: { readonly device: string; readonly lastCommand?: string },
  hasArrived: () => Promise<boolean>,
  motion: Motion,
  signal?: AbortSignal,
): Promise<void> {
  if (await poll(hasArrived, motion, signal)) return;
  const reason = `timed out, not in position after ${motion.moveTimeout} s; ${JAMMED}`;
  throw deviceError(link.device, `command ${link.lastCommand}: ${reason}`);
}

/** What a wheel or a zoom is sent. */
export interface SelectorProtocol<T> {
  readonly identity: string;
  readonly slots: ReadonlyMap<string, T>;
  /** Resolves on arrival. */
  readonly move: (slot: T, signal?: AbortSignal) => Promise<void>;
  /** If the device can be asked where it is: gives a test for that slot. */
  readonly locate?: () => Promise<(slot: T) => boolean>;
}

/** The part of a wheel or a zoom that is the same for all: names, settling, and what is known of its position. */
export function selectorOn<T>(
  link: { readonly device: string; close(): Promise<void> },
  protocol: SelectorProtocol<T>,
  { settle }: Motion,
): Selector {
  const { identity, slots, move, locate } = protocol;
  let last: { name: string; hasArrived: boolean } | undefined;
  return {
    identity,
    async select(name, signal) {
      const slot = slots.get(name);
      if (slot === undefined) throw deviceError(link.device, unknownName('position', name, [...slots.keys()]));
      signal?.throwIfAborted();
      const attempt = (last = { name, hasArrived: false as boolean });
      await move(slot, signal);
      await rest(settle, signal);
      attempt.hasArrived = true;
    },
    async selected() {
      if (!locate) return last?.hasArrived ? last.name : undefined;
      const isThere = await locate();
      const names = [...slots].filter(([, slot]) => isThere(slot)).map(([name]) => name);
      return names.find((name) => name === last?.name) ?? names[0];
    },
    close: () => link.close(),
  };
}
