import { ScopeflowError } from '../../../../engine/errors.js';
import { quote } from '../../../../engine/text/suggest.js';
import { within } from '../../waiting.js';
import type { Address, Wire } from './wire.js';

/** For the system to open or close a port, which can hang on a wireless or a failing adapter. */
const SYSTEM_SECONDS = 15;

/** A device on a port. */
export interface PortUser {
  readonly name: string;
  readonly driver: string;
  received(bytes: string): void;
  lost(): void;
}

const ports = new Map<string, Port>();

/** A wire and its queue, which all the devices that name it share. */
export class Port {
  /** Whether a reply to an earlier command may still be on its way. */
  isOutOfStep = false;
  isLost = false;
  private readonly users = new Set<PortUser>();
  private readonly queues: Record<'urgent' | 'usual', (() => void)[]> = { urgent: [], usual: [] };
  private isBusy = false;
  private readonly wire: Promise<Wire>;
  private closing?: Promise<void>;

  private constructor(private readonly address: Address) {
    this.wire = address.open({
      received: (bytes) => this.users.forEach((user) => user.received(bytes)),
      lost: () => void this.close(),
    });
  }

  static async join(address: Address, user: PortUser): Promise<Port> {
    for (let old; (old = ports.get(address.key)?.closing);) await old;
    const port = ports.get(address.key) ?? new Port(address);
    ports.set(address.key, port);
    // Another driver on a stage's port could send it anything, past the rig's limits.
    const [other] = port.users;
    if (other && (other.driver !== user.driver || port.address.line !== address.line))
      throw new ScopeflowError(
        `${address.name} is taken by device ${quote(other.name)} (${other.driver}, ${port.address.line}); ` +
          'devices that share a port need the same driver and line settings',
      );
    port.users.add(user);
    try {
      const late = `timed out opening ${address.name}; unplug the device and plug it in again`;
      await within(port.wire, SYSTEM_SECONDS, () => new ScopeflowError(late));
      return port;
    } catch (error) {
      await port.leave(user);
      throw error;
    }
  }

  async leave(user: PortUser): Promise<void> {
    this.users.delete(user);
    if (this.users.size === 0) await this.close();
  }

  /** Runs `work` with the wire to itself. Urgent work goes ahead of all that waits. */
  async turn<T>(work: () => Promise<T>, rank: 'urgent' | 'usual' = 'usual'): Promise<T> {
    if (this.isBusy) await new Promise<void>((resolve) => this.queues[rank].push(resolve));
    this.isBusy = true;
    try {
      return await work();
    } finally {
      const next = this.queues.urgent.shift() ?? this.queues.usual.shift();
      this.isBusy = next !== undefined;
      next?.();
    }
  }

  /** A failure shows as the loss of the port. */
  async write(bytes: string): Promise<void> {
    try {
      if (!this.isLost) await (await this.wire).write(bytes);
    } catch {
      void this.close();
    }
  }

  private close(): Promise<void> {
    if (this.closing) return this.closing;
    this.isLost = true;
    this.users.forEach((user) => user.lost());
    const closed = this.wire.then((wire) => wire.close());
    return (this.closing = within(closed, SYSTEM_SECONDS, () => new Error('the port did not close'))
      .catch(() => {})
      .finally(() => ports.delete(this.address.key)));
  }
}
