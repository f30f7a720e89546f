import { ScopeflowError } from '../errors.js';
import { allowed } from '../files/confine.js';
import type { Results } from '../files/results.js';

const IGNORES_CASE = process.platform === 'win32' || process.platform === 'darwin';

/** The paths that a run's sinks are bound for. No two may be the same. */
export class Claims {
  readonly #owners = new Map<string, { path: string; node: string; item: string }>();

  constructor(private readonly results: Results) {}

  get paths(): string[] {
    return [...this.#owners.values()].map(({ path }) => path);
  }

  /** `item` is the item's keys in words, and `keys` their names. */
  claim(path: string, node: string, item: string, keys: readonly string[]): void {
    this.note(path, node, item, keys);
    this.results.check(path);
  }

  /** The same for a path that its node checks and writes itself. */
  note(path: string, node: string, item: string, keys: readonly string[]): void {
    allowed(path, 'write');
    const name = IGNORES_CASE ? path.toLowerCase() : path;
    const owner = this.#owners.get(name);
    if (owner) {
      const clash =
        owner.node === node
          ? `two items (${owner.item} and ${item}) would be written to this same path; tell them apart in it with ${keys.map((key) => `{${key}}`).join(' and ')}`
          : `node "${owner.node}" writes to the same path; give each a path of its own`;
      throw new ScopeflowError(clash, { file: path });
    }
    this.#owners.set(name, { path, node, item });
  }
}
