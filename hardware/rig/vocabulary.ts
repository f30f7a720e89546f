import { ScopeflowError } from '../../engine/errors.js';
import { listOf, quote } from '../../engine/text/suggest.js';
import { ARMS, type Rig, type Side, SIDES } from './rig.js';

export const CHOICES = ['laser', 'filter', 'zoom', 'side'] as const;
/** A setting that is one of the rig's names. */
export type Choice = (typeof CHOICES)[number];

/** The sides that the shutters can give. Without shutters, any will do. */
export function sidesOf({ shutters }: Pick<Rig, 'shutters'>): readonly Side[] {
  if (!shutters) return SIDES;
  if ('main' in shutters) return ARMS;
  const arms = ARMS.filter((arm) => arm in shutters);
  return arms.length === 1 ? arms : SIDES;
}

export function namesOf(rig: Rig, choice: Choice): readonly string[] {
  if (choice === 'side') return sidesOf(rig);
  return [...({ laser: rig.lasers, filter: rig.filterWheel?.filters, zoom: rig.zoom?.zooms }[choice]?.keys() ?? [])];
}

/** Why the rig cannot be set so, if it cannot. The name is empty where it has no such part. */
export function nameFault(rig: Rig, choice: Choice, name: string): string | undefined {
  const known = namesOf(rig, choice);
  if (known.length === 0 ? name === '' : known.includes(name)) return undefined;
  const remedy = known.length === 0 ? 'it has none, so leave that out' : `choose from ${listOf(known)}`;
  return `the rig has no ${choice} ${quote(name)}; ${remedy}`;
}

/** Refuses any of these names that the rig does not have. */
export function checkNames(rig: Rig, names: Readonly<Partial<Record<Choice, string>>>): void {
  for (const choice of CHOICES) {
    const fault = names[choice] === undefined ? undefined : nameFault(rig, choice, names[choice]);
    if (fault) throw new ScopeflowError(fault);
  }
}
