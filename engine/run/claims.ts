import { ScopeflowError } from '../errors.js';
import { allowed } from '../files/confine.js';

const IGNORES_CASE = process.platform === 'win32' || process.platform === 'darwin';

/** The paths that a run's sinks are bound for. No two may be the same. */
export class Claims {
  readonly #owners = new Map<string, { path: string; node: string; item: string }>();

  pathsOf(nodes: readonly string[]): string[] {
    return [...this.#owners.values()].filter(({ node }) => nodes.includes(node)).map(({ path }) => path);
  }

  ownersOf(paths: readonly string[]): Record<string, string> {
    const owners = paths.flatMap((path) => this.#owners.get(IGNORES_CASE ? path.toLowerCase() : path) ?? []);
    return Object.fromEntries(owners.map(({ path, node }) => [path, node]));
  }

  /** `item` is the item's keys in words, and `keys` their names. */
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
