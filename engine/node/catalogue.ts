import { randomUUID } from 'node:crypto';
import type { NodeType } from './define.js';

/** Node types by family, the part of a type before the dot. A family's code is loaded only when a graph uses it. */
export type Families = Readonly<Record<string, () => Promise<{ default: readonly NodeType[] }>>>;

/** The node types that a graph may use. */
export class Catalogue {
  private readonly extras: readonly NodeType[];

  constructor(
    private readonly families: Families,
    extras: readonly NodeType[] = [],
  ) {
    // Code that does not say what it is may have changed since the last run.
    this.extras = extras.map((type) => (type.identity === undefined ? { ...type, identity: randomUUID() } : type));
  }

  async find(type: string): Promise<NodeType | undefined> {
    const [family] = type.split('.');
    const members = Object.hasOwn(this.families, family) ? (await this.families[family]()).default : [];
    return [...this.extras, ...members].find((member) => member.type === type);
  }

  /** Every type, in alphabetical order. */
  async all(): Promise<NodeType[]> {
    const types = [...this.extras];
    for (const load of new Set(Object.values(this.families))) types.push(...(await load()).default);
    return types.sort((a, b) => (a.type < b.type ? -1 : 1));
  }
}
