import { ScopeflowError } from '../../../../engine/errors.js';
import { deviceError } from '../../../devices/device.js';
import type { Opening } from '../../../devices/driver.js';
import { type Dialect, Exchange, failedAs } from './exchange.js';
import { Port, type PortUser } from './port.js';
import { abortable } from '../../waiting.js';
import type { Address } from './wire.js';

export type Work<T> = (exchange: Exchange) => Promise<T>;

export const CLOSED = 'the device is closed; connect to it again';
export const lostOn = ({ name }: Address): string =>
  `the connection on ${name} was lost; check the cable and the power, then connect again`;

/** Runs a part of opening, and names the device in what it refuses. */
export async function naming<T>(device: string, step: () => T | Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    throw error instanceof ScopeflowError ? deviceError(device, error.reason, error.cause) : error;
  }
}

/** A device's use of a port. */
export class Link {
  /**
   * Asks something whose answer is like no other, and reads through that answer. Devices answer in order, so a late
   * reply to an earlier command is then gone, however late it was. It runs before the first command after a fault.
   */
  resynchronise?: Work<unknown>;
  port!: Port;
  /** The last command, as messages show it. */
  lastCommand?: string;
  private exchange?: Exchange;
  private isClosed = false;
  private readonly user: PortUser;

  private constructor(
    readonly device: string,
    private readonly address: Address,
    private readonly dialect: Dialect,
  ) {
    this.user = {
      name: device,
      driver: dialect.driver,
      received: (bytes) => this.exchange?.received(bytes),
      lost: () => this.exchange?.break(lostOn(address)),
    };
  }

  /** Opens the port and lets `greet` make the device. If that fails, the port is released. */
  static async open<T>(
    address: Address,
    dialect: Dialect,
    { name, signal }: Opening,
    greet: (link: Link) => Promise<T>,
  ): Promise<T> {
    signal?.throwIfAborted();
    const link = new Link(name, address, dialect);
    link.port = await naming(name, () => Port.join(address, link.user));
    try {
      return await greet(link);
    } catch (error) {
      await link.close();
      throw error;
    }
  }

  /**
   * Waits for the port, and has it for all of `work`. An abort rejects at once: work that waits is then dropped, and
   * work that has begun runs to its end, so that its reply is not left for the next command.
   */
  run<T>(work: Work<T>, signal?: AbortSignal): Promise<T> {
    const turn = this.port.turn(async () => {
      signal?.throwIfAborted();
      await this.getInStep();
      signal?.throwIfAborted();
      return this.perform(work);
    });
    return abortable(turn, signal);
  }

  /** For a stop, which goes ahead of all that waits and must be harmless to repeat. */
  runFirst(work: Work<void>): Promise<void> {
    return this.port.turn(async () => {
      if (this.port.isOutOfStep) {
        // It cannot wait for the line to be in step, yet only then can its reply be believed: so it goes twice.
        await this.perform(work).catch((error: unknown) => {
          if (failedAs(error, 'silent', 'lost')) throw error;
        });
        await this.getInStep();
      }
      await this.perform(work);
    }, 'urgent');
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.exchange?.break(CLOSED);
    await this.port.leave(this.user);
  }

  private async getInStep(): Promise<void> {
    if (!this.port.isOutOfStep || !this.resynchronise || this.port.isLost || this.isClosed) return;
    await this.perform(this.resynchronise);
    this.port.isOutOfStep = false;
  }

  private async perform<T>(work: Work<T>): Promise<T> {
    const exchange = (this.exchange = new Exchange(this.device, this.address, this.port, this.dialect));
    if (this.isClosed || this.port.isLost) exchange.break(this.isClosed ? CLOSED : lostOn(this.address));
    try {
      return await work(exchange);
    } catch (error) {
      if (failedAs(error, 'silent', 'garbled', 'lost')) this.port.isOutOfStep = true;
      throw error;
    } finally {
      this.lastCommand = exchange.subject ?? this.lastCommand;
      this.exchange = undefined;
    }
  }
}
