import { deviceError } from '../../devices/device.js';
import type { Position, Stage } from '../../devices/stage.js';
import { PolledStage, type StageProtocol } from './stage.js';
import type { Exchange } from './transport/exchange.js';
import type { Link } from './transport/link.js';
import type { Motion } from '../waiting.js';

export interface SteppingProtocol extends StageProtocol {
  /** Every axis of each card, by what its commands start with. */
  readonly cards: ReadonlyMap<string, readonly string[]>;
  readonly command: (exchange: Exchange, text: string) => Promise<unknown>;
}

/** An ASI controller, which can repeat its last relative move on each TTL pulse. */
export class SteppingStage extends PolledStage {
  readonly stepping: Stage['stepping'] = {
    start: (step, signal) => this.startStepping(step, signal),
    stop: () => this.stopStepping(),
  };
  /** Present from the start of stepping to its stop. */
  private session?: AbortController;
  /** The cards that may be listening for pulses. */
  private readonly listening = new Set<string>();

  constructor(
    link: Link,
    private readonly asi: SteppingProtocol,
    motion: Motion,
  ) {
    super(link, asi, motion);
  }

  override async moveTo(target: Position): Promise<void> {
    this.refuseWhileStepping();
    await super.moveTo(target);
  }

  override async moveBy(distance: Position): Promise<void> {
    this.refuseWhileStepping();
    await super.moveBy(distance);
  }

  /** A pulse after a stop must move nothing. */
  override async stop(): Promise<void> {
    const outcomes = await Promise.allSettled([super.stop(), this.stopStepping()]);
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  override async close(): Promise<void> {
    // Closing cannot fail; whoever needs to know has called `stepping.stop`.
    await this.stopStepping().catch(() => {});
    await super.close();
  }

  private refuseWhileStepping(): void {
    if (this.session || this.listening.size > 0)
      throw deviceError(this.link.device, 'it is stepping on TTL pulses and takes no other move; end the stack first');
  }

  private async startStepping(step: Position, signal?: AbortSignal): Promise<void> {
    this.refuseWhileStepping();
    signal?.throwIfAborted();
    const forth = this.amountsOf(step).filter(([, value]) => value !== 0);
    const back = forth.map(([id, value]) => [id, -value] as const);
    const ended = AbortSignal.any([(this.session = new AbortController()).signal, ...(signal ? [signal] : [])]);
    try {
      for (const amounts of [back, forth]) {
        await this.move(amounts, true, ended);
        await this.wait(ended);
      }
      for (const [card, ids] of this.asi.cards) {
        const mask = ids.reduce(
          (bits, id, k) => (forth.some(([stepped]) => stepped === id) ? bits | (1 << k) : bits),
          0,
        );
        if (mask === 0) continue;
        await this.link.run(async (exchange) => {
          this.listening.add(card);
          await this.asi.command(exchange, `${card}RM Y=${mask}`);
          await this.asi.command(exchange, `${card}TTL X=2 Y=2`);
        }, ended);
      }
    } catch (error) {
      await this.stopStepping().catch(() => {});
      throw error;
    }
  }

  /** Every card is tried, and one that did not confirm is tried again by the next call. */
  private async stopStepping(): Promise<void> {
    this.session?.abort(deviceError(this.link.device, 'stepping was cancelled by a stop'));
    this.session = undefined;
    const ends = [...this.listening].map(async (card) => {
      await this.link.runFirst(async (exchange) => void (await this.asi.command(exchange, `${card}TTL X=0 Y=2`)));
      this.listening.delete(card);
    });
    for (const outcome of await Promise.allSettled(ends)) if (outcome.status === 'rejected') throw outcome.reason;
  }
}
