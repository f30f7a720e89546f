import { constants, readdirSync, readFileSync, readlinkSync, realpathSync } from 'node:fs';
import { type Input, inputAt, isPresent, isSameInput } from './stamps.js';

/** The names that copying programs and browsers give to what they have yet to finish. */
export const isUnfinished = (path: string): boolean =>
  /(\.(part|partial|filepart|tmp|temp|crdownload|download)|~)$|\.tmp\.\w+$|[\\/]~\$[^\\/]*$/i.test(path);

function quietly<T>(read: () => T, otherwise: T): T {
  try {
    return read();
  } catch {
    return otherwise; // It has ended, or is someone else's.
  }
}

/** Those of some files and folders that a program of this user has open for writing. Only Linux tells. */
function beingWritten(paths: readonly string[]): Set<string> {
  const found = new Set<string>();
  if (paths.length === 0 || process.platform !== 'linux') return found;
  const real = new Map(paths.map((path) => [quietly(() => realpathSync.native(path), path), path]));
  for (const pid of quietly(() => readdirSync('/proc'), []).filter((name) => /^\d+$/.test(name))) {
    for (const fd of quietly(() => readdirSync(`/proc/${pid}/fd`), [])) {
      const target = quietly(() => readlinkSync(`/proc/${pid}/fd/${fd}`), '');
      // The file, or a folder above it.
      const steps = target.split('/').map((_, index, all) => all.slice(0, index + 1).join('/'));
      const path = real.get(steps.find((step) => real.has(step)) ?? '');
      if (path === undefined) continue;
      const [, flags = '0'] =
        /^flags:\s*(\d+)/m.exec(quietly(() => readFileSync(`/proc/${pid}/fdinfo/${fd}`, 'utf8'), '')) ?? [];
      if (parseInt(flags, 8) & (constants.O_WRONLY | constants.O_RDWR)) found.add(path);
    }
  }
  return found;
}

interface Sighting {
  readonly input: Input;
  /** When it was first seen like this, by our own clock: that of a file server may be wrong, and copies keep old times. */
  readonly since: number;
  isSettled: boolean;
}

/** Tells when files are finished, by looking at them again and again. That needs no events, which network shares lack. */
export class Settling {
  #sightings = new Map<string, Sighting>();

  constructor(private readonly quietMs: number) {}

  /** Gives those that have not changed for long enough, are not empty, and are not open for writing. */
  look(paths: Iterable<string>, now: number): Map<string, Input> {
    const earlier = this.#sightings;
    this.#sightings = new Map();
    for (const path of new Set(paths)) {
      const [input, before] = [inputAt(path), earlier.get(path)];
      const isSame = before && isSameInput(before.input, input);
      this.#sightings.set(path, isSame ? before : { input, since: now, isSettled: false });
    }
    const sightings = [...this.#sightings.values()];
    const quiet = sightings.filter(
      ({ input, since, isSettled }) =>
        !isSettled && isPresent(input) && input.size !== 0 && now - since >= this.quietMs,
    );
    const open = beingWritten(quiet.map(({ input }) => input.path));
    for (const sighting of quiet) sighting.isSettled = !open.has(sighting.input.path);
    return new Map(sightings.filter(({ isSettled }) => isSettled).map(({ input }) => [input.path, input]));
  }
}
