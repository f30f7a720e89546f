/** Keys and gamepads that jog the stage. Each stops listening when its signal is aborted. */
import type { StageAxis } from '../../protocol/microscope.js';
import { overlays } from '../controls/overlays.js';

export type Directions = Partial<Record<StageAxis, number>>;

/** It does nothing while the last step is under way, so the stage stops with the hand. */
export type Nudge = (directions: Directions) => void;

const KEYS = new Map<string, Directions>([
  ['ArrowLeft', { x: -1 }],
  ['ArrowRight', { x: 1 }],
  ['ArrowUp', { y: -1 }],
  ['ArrowDown', { y: 1 }],
  ['PageDown', { z: -1 }],
  ['PageUp', { z: 1 }],
  ['End', { f: -1 }],
  ['Home', { f: 1 }],
  ['[', { rot: -1 }],
  [']', { rot: 1 }],
]);

export const KEYS_IN_WORDS = 'Arrows: X and Y. Page Up, Page Down: Z. Home, End: F. [ and ]: R.';
export const PAD_IN_WORDS = 'Left stick: X and Y. Right stick: F across, Z along. Shoulders: R. B: STOP.';

const PAD = { everyMs: 100, threshold: 0.6, stop: 1, left: 4, right: 5 };

export function listenForJogKeys(step: (directions: Directions) => void, nudge: Nudge, signal: AbortSignal): void {
  const onKey = (event: KeyboardEvent): void => {
    const directions = KEYS.get(event.key);
    const isTyping = (event.target as Element).closest('input, textarea, select') !== null;
    // AltGr, which gives the brackets on many keyboards, comes as Ctrl and Alt together.
    if (!directions || isTyping || overlays.open.length > 0 || event.metaKey || event.ctrlKey !== event.altKey) return;
    event.preventDefault();
    event.stopPropagation();
    (event.repeat ? nudge : step)(directions);
  };
  addEventListener('keydown', onKey, { capture: true, signal });
}

function directionsOf({ axes, buttons }: Gamepad): Directions {
  const [x, y, f, down] = axes.map((tilt) => (Math.abs(tilt) > PAD.threshold ? Math.sign(tilt) : 0));
  const rot = Number(buttons[PAD.right].pressed) - Number(buttons[PAD.left].pressed);
  return Object.fromEntries(Object.entries({ x, y, z: -down, f, rot }).filter(([, sign]) => sign));
}

/** A stick counts only once it has been seen at rest: at first, and again after a stop or while the page had no focus. */
export function listenForGamepad(nudge: Nudge, stop: () => void, signal: AbortSignal): void {
  let [hasRested, wasStopping] = [false, false];
  const timer = setInterval(() => {
    // The axes of any other kind may be triggers, which rest at an end.
    const pad = navigator.getGamepads().find((each) => each?.mapping === 'standard');
    const isStopping = pad?.buttons[PAD.stop].pressed ?? false;
    if (isStopping && !wasStopping) stop();
    wasStopping = isStopping;
    if (!pad || isStopping || !document.hasFocus()) return void (hasRested = false);
    const directions = directionsOf(pad);
    if (Object.keys(directions).length === 0) hasRested = true;
    else if (hasRested) nudge(directions);
  }, PAD.everyMs);
  signal.addEventListener('abort', () => clearInterval(timer));
}
