import { integer } from '../../../engine/node/params.js';
import { defineDriver, type Share } from '../../devices/driver.js';
import { arrival, isWhole, selectorOn, slotsOf } from '../selector.js';
import { motion } from '../timing.js';
import { baudRate, port } from './settings.js';
import { type Exchange, through } from './transport/exchange.js';
import { Link, naming } from './transport/link.js';
import { serialAddress } from './transport/serial-wire.js';

const [PING, READ, WRITE] = [1, 2, 3];
const ADDRESS = { model: 0, offset: 20, torque: 24, gain: 28, goal: 30, speed: 32, torqueLimit: 34, position: 36 };
type Register = keyof typeof ADDRESS;

/** Seven turns either way, in multi-turn mode. */
const FURTHEST = 28672;
const MODELS: Readonly<Record<number, string>> = { 29: 'MX-28', 310: 'MX-64', 320: 'MX-106', 360: 'MX-12W' };

/** By bit. */
const ERRORS = [
  'voltage out of range; check its power supply',
  "the goal is past its angle limit; check the position in the rig file, or set multi-turn mode with Robotis's Wizard",
  'overheating; let it cool, and check that nothing blocks it',
  'a value is out of range; check its settings in the rig file',
  'it received a bad checksum; check the cable',
  'overload; check that nothing blocks it, then switch it off and on',
  'unknown instruction; check that it is an MX servo with protocol 1.0',
];

/** No id is FF, so the last two of a run of them start the packet. */
const START = /\xff\xff[^\xff]/;

const checksum = (bytes: Iterable<number>): number => ~[...bytes].reduce((sum, byte) => sum + byte, 0) & 0xff;
const word = (value: number): number[] => [value & 0xff, (value >> 8) & 0xff];

function packet(id: number, code: number, data: readonly number[]): string {
  const body = [id, data.length + 2, code, ...data];
  return String.fromCharCode(0xff, 0xff, ...body, checksum(body));
}

function packetEnd(input: string): number | undefined {
  const start = input.search(START);
  const end = start + 4 + input.charCodeAt(start + 3);
  return start >= 0 && end <= input.length ? end : undefined;
}

/** Gives the data of the reply. */
async function ask(exchange: Exchange, id: number, code: number, data: number[], meaning: string): Promise<Buffer> {
  const reply = await exchange.ask(packet(id, code, data), packetEnd, `servo ${id}: ${meaning}`);
  const body = Buffer.from(reply.slice(reply.search(START) + 2, -1), 'latin1');
  if (body.length < 3 || checksum(body) !== reply.charCodeAt(reply.length - 1))
    throw exchange.garbled(reply, 'has a wrong checksum');
  if (body[0] !== id) throw exchange.garbled(reply, `is from servo ${body[0]}`);
  const faults = ERRORS.filter((_, bit) => body[2] & (1 << bit));
  if (faults.length > 0) throw exchange.refused(`error ${body[2]}, ${faults.join('; also ')}`);
  if (body.length - 3 !== (code === READ ? data[1] : 0)) throw exchange.garbled(reply, 'has a wrong length');
  return body.subarray(3);
}

const goals = (share: Share): Map<string, number> =>
  slotsOf(share, `a whole number of steps from -${FURTHEST} to ${FURTHEST}`, (slot) =>
    isWhole(slot, -FURTHEST, FURTHEST) ? slot : undefined,
  );

export default defineDriver({
  name: 'dynamixel',
  kind: 'selector',
  summary: 'Robotis Dynamixel MX servos (protocol 1.0) that turn a filter wheel or a zoom.',
  help:
    "A position is the servo's goal, 4096 steps to a turn; one below 0 or above 4095 needs multi-turn mode. Servos " +
    'on one bus are devices with the same `port` and their own `id`. The multi-turn offset is taken off the position ' +
    'that is read back, as mesoSPIM-control does; if moves time out although the servo arrives, set that offset to 0.',
  settings: {
    port,
    baudRate: baudRate(115200, 'As set in the servo; older rigs use 1000000'),
    id: integer({ default: 1, minimum: 0, maximum: 253, help: "The servo's number on the bus" }),
    speed: integer({ default: 400, minimum: 0, maximum: 1023, help: 'Its moving speed; 0 is as fast as it can' }),
    torqueLimit: integer({ default: 200, minimum: 0, maximum: 1023, help: '1023 is its full torque' }),
    gain: integer({ default: 44, minimum: 0, maximum: 254, help: 'Its proportional gain' }),
    tolerance: integer({ default: 10, minimum: 0, help: 'How many steps from the goal count as arrived' }),
    ...motion(10),
  },
  check: (_, share) => void goals(share),
  async open(settings, opening) {
    const { id, timeout, tolerance } = settings;
    const slots = await naming(opening.name, () => goals(opening));
    const dialect = { driver: 'dynamixel', timeout, binary: true };
    return Link.open(serialAddress(settings), dialect, opening, async (link) => {
      const read = async (name: Register, signal?: AbortSignal): Promise<number> =>
        (await link.run((on) => ask(on, id, READ, [ADDRESS[name], 2], `read ${name}`), signal)).readInt16LE();
      const write = (name: Register, bytes: number[], signal?: AbortSignal): Promise<unknown> =>
        link.run((on) => ask(on, id, WRITE, [ADDRESS[name], ...bytes], `set ${name}`), signal);

      await link.run((on) => ask(on, id, PING, [], 'ping; is that its id?'), opening.signal);
      const model = await read('model', opening.signal);
      const offset = await read('offset', opening.signal);
      // No other reply has three bytes of data.
      link.resynchronise = async (on) => {
        const start = String.fromCharCode(0xff, 0xff, id, 5);
        await on.ask(packet(id, READ, [ADDRESS.model, 3]), through(start), `servo ${id}: read model`);
        await on.receive(/[^]{5}/);
      };

      const locate = async (signal?: AbortSignal): Promise<(goal: number) => boolean> => {
        const position = (await read('position', signal)) - offset;
        return (goal) => Math.abs(position - goal) <= tolerance;
      };
      const move = async (goal: number, signal?: AbortSignal): Promise<void> => {
        await write('torque', [1], signal);
        await write('speed', word(settings.speed), signal);
        await write('torqueLimit', word(settings.torqueLimit), signal);
        await write('gain', [settings.gain], signal);
        await write('goal', word(goal), signal);
        await arrival(link, async () => (await locate(signal))(goal), settings, signal);
      };
      const identity = `Dynamixel ${MODELS[model] ?? `model ${model}`}, id ${id}`;
      return selectorOn(link, { identity, slots, move, locate }, settings);
    });
  },
});
