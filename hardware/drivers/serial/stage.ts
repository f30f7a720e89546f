import { messageOf } from '../../../engine/errors.js';
import { unknownName } from '../../../engine/text/suggest.js';
import { deviceError } from '../../devices/device.js';
import type { Position, Stage, StageAxis } from '../../devices/stage.js';
import { type Axis, LARGEST_NUMBER } from './axes.js';
import { type Exchange, failedAs } from './transport/exchange.js';
import type { Link, Work } from './transport/link.js';
import { type Motion, poll, rest } from '../waiting.js';

/** Values in the controller's units, in its order of axes. */
export type Amounts = readonly (readonly [id: string, value: number])[];

/** What a motion controller is sent. Each function has the port to itself. */
export interface StageProtocol {
  readonly identity: string;
  /** In the controller's order. */
  readonly axes: readonly Axis[];
  /** A value for each of `axes`. */
  readonly position: Work<readonly number[]>;
  readonly move: (exchange: Exchange, amounts: Amounts, isRelative: boolean) => Promise<void>;
  readonly isIdle: Work<boolean>;
  /** How often in a row it must say so. */
  readonly idleTimes?: number;
  readonly stop: Work<void>;
  readonly zero: (exchange: Exchange, ids: readonly string[]) => Promise<void>;
}

/** Stops a stage that may be moving after `error`, and gives the error to throw: it tells if stopping failed too. */
export async function stoppedAfter(error: unknown, device: string, stop: () => Promise<void>): Promise<unknown> {
  try {
    await stop();
    return error;
  } catch (failure) {
    const first = failedAs(error, 'refused', 'silent', 'garbled', 'lost') ? error : failure;
    const reason = messageOf(first).replace(deviceError(device, '').reason, '');
    const warning = 'The stage did not confirm a stop and may still be moving: switch it off if it is';
    return deviceError(device, `${reason}. ${warning}`, error);
  }
}

/** The part of a stage that is the same for all controllers: units, refusals, polling and stopping. */
export class PolledStage implements Stage {
  readonly identity: string;
  /** Aborted by each stop, so that no move that was asked for before it starts after it. */
  private halt = new AbortController();

  constructor(
    protected readonly link: Link,
    private readonly protocol: StageProtocol,
    private readonly motion: Motion,
  ) {
    this.identity = protocol.identity;
  }

  async position(): Promise<Position> {
    const { axes, position } = this.protocol;
    const values = axes.length > 0 ? await this.link.run(position) : [];
    // The rounding takes away what dividing by a scale such as 0.001 adds.
    const scaled = (index: number): number => Number((values[index] / axes[index].scale).toPrecision(14));
    return Object.fromEntries(axes.map(({ name }, index) => [name, scaled(index)]));
  }

  async moveTo(target: Position): Promise<void> {
    await this.move(this.amountsOf(target), false);
  }

  async moveBy(distance: Position): Promise<void> {
    await this.move(this.amountsOf(distance), true);
  }

  async wait(signal?: AbortSignal): Promise<void> {
    const { link, protocol, motion } = this;
    if (protocol.axes.length === 0) return;
    try {
      if (!(await poll(() => link.run(protocol.isIdle, signal), motion, signal, protocol.idleTimes)))
        throw deviceError(
          link.device,
          `command ${link.lastCommand}: timed out, still moving after ${motion.moveTimeout} s, and was stopped; ` +
            'check that nothing blocks the stage, or raise moveTimeout',
        );
      await rest(motion.settle, signal);
    } catch (error) {
      throw await stoppedAfter(error, link.device, () => this.stop());
    }
  }

  async stop(): Promise<void> {
    this.halt.abort(deviceError(this.link.device, 'the move was cancelled by a stop'));
    this.halt = new AbortController();
    await this.link.runFirst(this.protocol.stop);
  }

  async zero(names: readonly StageAxis[]): Promise<void> {
    const ids = this.amountsOf(Object.fromEntries(names.map((name) => [name, 0]))).map(([id]) => id);
    if (ids.length > 0) await this.link.run((exchange) => this.protocol.zero(exchange, ids));
  }

  close(): Promise<void> {
    return this.link.close();
  }

  protected get halted(): AbortSignal {
    return this.halt.signal;
  }

  protected async move(amounts: Amounts, isRelative: boolean, halted = this.halted): Promise<void> {
    if (amounts.length === 0) return;
    let isSent = false;
    try {
      await this.link.run((exchange) => {
        halted.throwIfAborted();
        isSent = true;
        return this.protocol.move(exchange, amounts, isRelative);
      });
    } catch (error) {
      // Without a clear answer the move may have begun. It is stopped, and never sent again.
      if (!isSent || failedAs(error, 'refused')) throw error;
      throw await stoppedAfter(error, this.link.device, () => this.stop());
    }
  }

  protected amountsOf(position: Position): Amounts {
    const { axes } = this.protocol;
    const known: string[] = axes.map(({ name }) => name);
    const stranger = Object.entries(position).find(([name, value]) => value !== undefined && !known.includes(name));
    if (stranger) throw deviceError(this.link.device, unknownName('axis', stranger[0], known));
    return axes.flatMap(({ name, id, scale }) => {
      const value = position[name];
      if (value === undefined) return [];
      if (Math.abs(value * scale) <= LARGEST_NUMBER) return [[id, value * scale] as const];
      throw deviceError(this.link.device, `${name} = ${value} cannot be sent; check the value and the axis's scale`);
    });
  }
}
