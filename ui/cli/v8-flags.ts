import { setFlagsFromString } from 'node:v8';

/** V8's flags differ between releases, so these are set only on Node 20, where they were measured. */
export function tuneV8(): void {
  if (!process.versions.v8.startsWith('11.3.')) return;
  // Optimising code that is merely warm took a sixth of the processor time of a run of a few seconds.
  setFlagsFromString('--interrupt-budget=1000000');
  // Otherwise the garbage of a long batch piles up to several times what is in use.
  setFlagsFromString('--heap-growing-percent=50');
}
