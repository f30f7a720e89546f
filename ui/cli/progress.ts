import type { Progress } from '../../engine/run/terms.js';
import { formatBytes } from '../../engine/text/bytes.js';
import { printable } from './report.js';

const BAR_CELLS = 24;
/** Short runs show nothing. A log gets a line now and then; a terminal is redrawn each time. */
const TIMING_MS = { terminal: { first: 300, every: 0 }, log: { first: 2000, every: 5000 } };

interface Screen {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

export function formatDuration(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
}

/** A batch is measured in items; until one is finished, or with a single item, by the latest pass over pixels. */
function measure(
  { items, passes }: Progress,
  started: number,
  now: number,
): { label: string; share: number; rest: string[] } | undefined {
  const pace = (done: number, total: number, since: number, rate: (perSecond: number) => string): string[] => {
    const perSecond = done / ((now - since) / 1000);
    return done === 0 ? [] : [rate(perSecond), `${formatDuration((total - done) / perSecond)} left`];
  };
  const count = `${items.finished}/${items.total} items`;
  if (items.total > 1 && items.finished > 0) {
    const rate = (perSecond: number): string =>
      perSecond >= 1 ? `${perSecond.toFixed(1)} items/s` : `${formatDuration(1 / perSecond)} each`;
    return {
      label: count,
      share: items.finished / items.total,
      rest: pace(items.finished, items.total, started, rate),
    };
  }
  // A pass that waits for another stands still, so show the one with most left to do.
  const pass = passes.toSorted((a, b) => b.bytes - b.done - (a.bytes - a.done) || b.started - a.started).at(0);
  if (!pass) return undefined;
  const label = items.total > 1 ? `${count}, ${pass.node}` : pass.node;
  return {
    label,
    share: pass.done / pass.bytes,
    rest: pace(pass.done, pass.bytes, pass.started, (rate) => `${formatBytes(rate)}/s`),
  };
}

/** Shows progress: a bar on a terminal, plain lines in a log. */
export class ProgressDisplay {
  readonly #started: number;
  readonly #timing: { first: number; every: number };
  #next: number;
  #isDrawn = false;

  constructor(
    private readonly screen: Screen,
    private readonly now = (): number => performance.now(),
  ) {
    this.#timing = TIMING_MS[screen.isTTY && process.env.TERM !== 'dumb' ? 'terminal' : 'log'];
    this.#started = now();
    this.#next = this.#started + this.#timing.first;
  }

  show(progress: Progress): void {
    const state = this.now() < this.#next ? undefined : measure(progress, this.#started, this.now());
    if (!state) return;
    this.#next = this.now() + this.#timing.every;
    const figures = [`${Math.floor(100 * state.share)}%`, ...state.rest];
    if (this.#timing === TIMING_MS.log)
      return void this.screen.write(`${printable(state.label)}: ${figures.join(', ')}\n`);
    const bar = '█'.repeat(Math.round(BAR_CELLS * state.share)).padEnd(BAR_CELLS, '░');
    this.screen.write(
      `\r${[bar, ...figures, printable(state.label)].join('  ').slice(0, (this.screen.columns || 80) - 1)}\x1b[K`,
    );
    this.#isDrawn = true;
  }

  /** Call before anything else is printed. */
  clear(): void {
    if (this.#isDrawn) this.screen.write('\r\x1b[K');
    this.#isDrawn = false;
  }
}
