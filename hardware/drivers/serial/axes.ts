import { ScopeflowError } from '../../../engine/errors.js';
import { naturalOrder } from '../../../engine/text/natural-order.js';
import { quote } from '../../../engine/text/suggest.js';
import type { Share } from '../../devices/driver.js';
import { STAGE_AXES, type StageAxis } from '../../devices/stage.js';

/** These controllers count in 32 bits. */
export const LARGEST_NUMBER = 2 ** 31 - 1;

/** An axis of the rig on its controller. */
export interface Axis {
  readonly name: StageAxis;
  /** The controller's name for it. */
  readonly id: string;
  readonly scale: number;
  /** In the controller's unit of speed. */
  readonly speed?: number;
}

export interface AxisRules {
  readonly ids: RegExp;
  readonly idsInWords: string;
  /** The scale where the rig gives none. Without these it is required. */
  readonly scales?: { readonly linear: number; readonly rot: number };
  /** From µm or degrees a second to the controller's unit; by default through the scale. */
  readonly speed?: (speed: number, name: StageAxis) => number;
  /** The least speed that the controller can be sent, in its unit. */
  readonly slowest: number;
}

/** A device's axes in the order of their ids. Refuses whatever could not be sent as one word of a command. */
export function axesOf({ axes }: Share, rules: AxisRules): Axis[] {
  const found: Axis[] = [];
  for (const name of STAGE_AXES) {
    const wiring = axes[name];
    if (!wiring) continue;
    const refusal = (reason: string): Error => new ScopeflowError(`axis ${name}: ${reason}`);
    const id = String(wiring.axis);
    if (!rules.ids.test(id)) throw refusal(`${quote(id)} names no axis of this controller; give ${rules.idsInWords}`);
    const twin = found.find((other) => other.id === id);
    if (twin) throw refusal(`${quote(id)} is also the axis of ${twin.name}; give each its own`);
    const scale = wiring.scale ?? rules.scales?.[name === 'rot' ? 'rot' : 'linear'];
    if (!scale || !Number.isFinite(scale))
      throw refusal(
        `it needs a scale other than 0: the controller's units for each ${name === 'rot' ? 'degree' : 'µm'}`,
      );
    const given = wiring.speed;
    const speed = given === undefined ? undefined : (rules.speed?.(given, name) ?? given * Math.abs(scale));
    if (speed !== undefined && !(speed >= rules.slowest && speed <= LARGEST_NUMBER))
      throw refusal(`a speed of ${given} cannot be sent to this controller; give one in µm or degrees a second`);
    found.push({ name, id, scale, speed });
  }
  return found.sort((a, b) => naturalOrder(a.id, b.id));
}

/** With a dot, and without an exponent or a minus before zero. */
export const fixed = (value: number, decimals: number): string => value.toFixed(decimals).replace(/^-(?=[0.]*$)/, '');

/** As `fixed`, without trailing zeros. */
export const trimmed = (value: number, decimals: number): string =>
  fixed(value, decimals).replace(/\.0*$|(\.\d*?)0+$/, '$1');

/** The numbers of a reply, or nothing if a word is not wholly a number. */
export const numbersIn = (words: readonly string[]): number[] | undefined =>
  words.every((word) => /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d\d?)?$/i.test(word.trim())) ? words.map(Number) : undefined;
