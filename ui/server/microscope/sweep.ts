/** The sweep as the operator adjusts and sees it. */
import { indices } from '../../../engine/compute/concurrency.js';
import { ScopeflowError } from '../../../engine/errors.js';
import { tidy } from '../../../engine/math/decimals.js';
import { unknownName } from '../../../engine/text/suggest.js';
import { checkExposure } from '../../../hardware/microscope/capture.js';
import { ARMS, type EtlValues, type Optics, type Rig } from '../../../hardware/rig/rig.js';
import { checkVolts, motionsOf, outputsOf, sweepOf, type SweepSettings } from '../../../hardware/waveforms/sweep.js';
import type { Trace } from '../../protocol/microscope.js';
import { checked, within } from './arguments.js';

const SPANS = 400;
const SHARE = within(0, 100);
const GALVO = {
  frequency: within(0, 1e5),
  amplitude: within(-100, 100),
  offset: within(-100, 100),
  duty: SHARE,
  phase: within(-360, 360),
};

/** What may be adjusted, with its range. Lines and their limits are the rig file's alone. */
const ADJUSTABLE = new Map([
  ['duration', within(0.001, 10)] as const,
  ...['laser.delay', 'laser.width', 'camera.delay', 'camera.width'].map((name) => [name, SHARE] as const),
  ...ARMS.flatMap((arm) => [
    ...Object.entries(GALVO).map(([name, range]) => [`galvo.${arm}.${name}`, range] as const),
    ...['delay', 'rise', 'fall'].map((name) => [`etl.${arm}.${name}`, SHARE] as const),
  ]),
]);

type Tree = Readonly<Record<string, unknown>>;

const valueAt = (tree: unknown, path: readonly string[]): unknown =>
  path.reduce((part, key) => (part as Tree | undefined)?.[key], tree);

const withValue = (tree: unknown, [key, ...rest]: readonly string[], value: unknown): Tree => ({
  ...(tree as Tree),
  [key]: rest.length === 0 ? value : withValue((tree as Tree)[key], rest, value),
});

export function timingOf({ sweep }: Rig): Record<string, number> {
  const entries = [...ADJUSTABLE.keys()].map((name) => [name, valueAt(sweep, name.split('.'))]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as Record<string, number>;
}

/** Acquired images carry the rig's text, so the change is noted there. */
export function adjusted(rig: Rig, name: string, value: number | string): Rig {
  const note = `# Set in the editor: sweep.${name}: `;
  const lines = rig.text
    .trimEnd()
    .split('\n')
    .filter((line) => !line.startsWith(note));
  const text = `${[...lines, note + JSON.stringify(value)].join('\n')}\n`;
  return { ...(withValue(rig, ['sweep', ...name.split('.')], value) as unknown as Rig), text };
}

/** Refuses values that would take a lens or a galvo out of its range. Those that are not yet known pass. */
export function checkSwings(rig: Rig, settings: SweepSettings): void {
  for (const { output, offset, amplitude } of motionsOf(rig, settings))
    if (!Number.isNaN(offset))
      checkVolts(
        output,
        [-1, 1].map((sign) => tidy(offset + sign * (amplitude || 0))),
      );
}

/** The rig with one figure of its sweep changed, if it can play that. */
export function retimed(rig: Rig, name: string, value: number, settings: Optics & EtlValues): Rig {
  const known = Object.keys(timingOf(rig));
  if (!known.includes(name)) throw new ScopeflowError(unknownName('setting', name, known));
  const changed = adjusted(rig, name, checked(name, ADJUSTABLE.get(name) ?? SHARE, value));
  checkExposure(changed, settings.exposure);
  checkSwings(changed, settings);
  // Sampling refuses the shares that do not add up, on either side.
  for (const motion of motionsOf(changed, settings)) motion.sample(motion);
  const [etl_l_offset, etl_r_offset] = ARMS.map(
    (arm) => outputsOf(rig).find((line) => line.name === `etl_${arm}`)?.min ?? 0,
  );
  sweepOf(changed, { ...settings, etl_l_offset, etl_r_offset, etl_l_amplitude: 0, etl_r_amplitude: 0 });
  return changed;
}

export function tracesOf(rig: Rig, settings: SweepSettings): Trace[] {
  const played = sweepOf(rig, settings).filter(({ name }) => name === settings.laser || !rig.lasers.has(name));
  return played.map(({ name, volts }) => {
    const count = Math.min(SPANS, volts.length);
    const edge = (span: number): number => Math.floor((span * volts.length) / count);
    const spans = indices(count).map((span) => volts.subarray(edge(span), edge(span + 1)));
    const low = spans.map((span) => span.reduce((a, b) => Math.min(a, b)));
    return { name, low, high: spans.map((span) => span.reduce((a, b) => Math.max(a, b))) };
  });
}
