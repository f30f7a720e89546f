import { Emulator, Motor } from './emulator.js';

export class Servo {
  readonly motor = new Motor(2048);
  /** The control table of an MX-28. */
  readonly table = Buffer.alloc(74);
  /** Bits that it reports in every reply. */
  errors = 0;
  travel = 28672;

  constructor() {
    this.table.writeInt16LE(29, 0);
  }
}

const sumOf = (bytes: number[]) => 255 - (bytes.reduce((sum, byte) => sum + byte) % 256);

/** A bus of servos. Its `commands` are in hexadecimal. */
export class DynamixelEmulator extends Emulator {
  readonly servos: Record<number, Servo>;
  protected readonly framing = /^\xff\xff[^]{2}/;

  constructor(ids = [1]) {
    super();
    this.servos = Object.fromEntries(ids.map((id) => [id, new Servo()]));
  }

  protected nextCommand(input: string): [number, string] | undefined {
    const length = 4 + input.charCodeAt(3);
    if (!this.framing.test(input) || input.length < length) return undefined;
    return [length, Buffer.from(input.slice(0, length), 'latin1').toString('hex')];
  }

  protected answer(command: string) {
    const bytes = [...Buffer.from(command, 'hex')];
    const [id, , code, address, ...data] = bytes.slice(2, -1);
    const servo = this.servos[id];
    if (!servo) return '';
    const [errors, reply] = sumOf(bytes.slice(2, -1)) === bytes.at(-1) ? this.on(servo, code, address, data) : [16, []];
    const body = [id, reply.length + 2, errors | servo.errors, ...reply];
    return String.fromCharCode(255, 255, ...body, sumOf(body));
  }

  private on({ motor, table, travel }: Servo, code: number, address: number, data: number[]): [number, number[]] {
    if (code === 1) return [0, []];
    if (code === 2) {
      table.writeInt16LE(Math.round(motor.position) + table.readInt16LE(20), 36);
      if (address === 36 && !this.isJammed) motor.tick();
      return [0, [...table.subarray(address, address + data[0])]];
    }
    if (code !== 3) return [64, []];
    if (address === 30 && Math.abs(Buffer.from(data).readInt16LE()) > travel) return [2, []];
    table.set(data, address);
    const hasTorque = table[24] === 1 && table.readUInt16LE(34) > 0;
    if (address === 30 && hasTorque) motor.start(table.readInt16LE(30));
    return [0, []];
  }
}
