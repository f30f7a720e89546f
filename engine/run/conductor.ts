import { setImmediate as nextTurn } from 'node:timers/promises';
import { type GraphNode, withUpstream } from '../graph/graph.js';

/** A node that drives devices, and the calls of it that wait. */
interface Player {
  readonly id: string;
  readonly keys: readonly string[];
  /** The ids of the nodes upstream, and its own. */
  readonly needs: ReadonlySet<string>;
  readonly calls: (() => Promise<void>)[];
  hasMore: boolean;
}

/** A player's place in the order of the run. */
export interface Seat {
  /** `call` must not reject. */
  submit(call: () => Promise<void>): void;
  /** Says that no further call will come. */
  leave(): void;
}

/** Players that follow each other item by item form one movement. Movements come in the file's order, if their wires allow. */
function movementsOf(players: readonly Player[]): Player[][] {
  let waiting: Player[][] = [];
  for (const player of players) {
    const leads = ({ id, keys }: Player): boolean =>
      player.needs.has(id) && keys.length > 0 && keys.every((key) => player.keys.includes(key));
    const led = waiting.filter((movement) => movement.some(leads));
    const merged = players.filter((other) => other === player || led.flat().includes(other));
    waiting = led.length === 0 ? [...waiting, merged] : waiting.map((each) => (each === led[0] ? merged : each));
    waiting = waiting.filter((movement) => !led.includes(movement));
  }
  const ordered: Player[][] = [];
  while (waiting.length > 0) {
    const isFree = (movement: Player[]): boolean =>
      waiting.every((other) => other === movement || !other.some(({ id }) => movement.some((p) => p.needs.has(id))));
    // Movements that need each other play as one.
    const next = waiting.find(isFree) ?? players.filter((player) => waiting.flat().includes(player));
    ordered.push(next);
    waiting = waiting.filter(([first]) => !next.includes(first));
  }
  return ordered;
}

/** Runs the nodes that drive devices: one call at a time, in an order that does not depend on how fast anything is. */
export class Conductor {
  readonly #players: Player[] = [];
  #wake = (): void => {};

  constructor(
    private readonly nodes: readonly GraphNode[],
    private readonly signal: AbortSignal,
  ) {}

  /** Nodes take their seats in the graph's order. `keys` are those of their items. */
  seat(id: string, keys: readonly string[]): Seat {
    const needs = new Set(withUpstream(this.nodes, [id]).map((node) => node.id));
    const player: Player = { id, keys, needs, calls: [], hasMore: true };
    this.#players.push(player);
    return {
      submit: (call) => {
        player.calls.push(call);
        this.#wake();
      },
      leave: () => {
        player.hasMore = false;
        this.#wake();
      },
    };
  }

  /** Resolves when all have played, or after a stop when the call under way has ended. */
  async play(): Promise<void> {
    if (this.#players.length > 0) this.signal.addEventListener('abort', () => this.#wake(), { once: true });
    for (const movement of movementsOf(this.#players)) {
      while (movement.some(({ calls, hasMore }) => hasMore || calls.length > 0)) {
        await nextTurn(); // What the last call gave is still on its way to the next node.
        if (this.signal.aborted) return;
        // The last node first: an item goes through the whole movement before the next begins.
        const call = movement.findLast(({ calls }) => calls.length > 0)?.calls.shift();
        if (call) await call();
        else if (movement.some(({ hasMore }) => hasMore)) await new Promise<void>((resolve) => (this.#wake = resolve));
      }
    }
  }
}
