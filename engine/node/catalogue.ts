import type { NodeType } from './define.js';

/** Node types by family, the part of a type before the dot. A family's code is loaded only when a graph uses it. */
export type Families = Readonly<Record<string, () => Promise<{ default: readonly NodeType[] }>>>;

/** The node types that a graph may use. */
export class Catalogue {
  constructor(
    private readonly families: Families,
    private readonly extras: readonly NodeType[] = [],
  ) {}

  async find(type: string): Promise<NodeType | undefined> {
    const [family] = type.split('.');
    const members = Object.hasOwn(this.families, family) ? (await this.families[family]()).default : [];
    return [...this.extras, ...members].find((member) => member.type === type);
  }

  /** Every type, in alphabetical order. */
  async all(): Promise<NodeType[]> {
    const types = [...this.extras];
    for (const load of Object.values(this.families)) types.push(...(await load()).default);
    return types.sort((a, b) => (a.type < b.type ? -1 : 1));
  }
}
