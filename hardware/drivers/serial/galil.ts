import { ScopeflowError } from '../../../engine/errors.js';
import { boolean, choice, list, text } from '../../../engine/node/params.js';
import { quote } from '../../../engine/text/suggest.js';
import { defineDriver, type Share } from '../../devices/driver.js';
import { type Axis, axesOf, fixed, numbersIn } from './axes.js';
import { motion } from '../timing.js';
import { baudRate, optionalPort } from './settings.js';
import { PolledStage, type StageProtocol } from './stage.js';
import type { Ending, Exchange } from './transport/exchange.js';
import { Link, naming } from './transport/link.js';
import { serialAddress } from './transport/serial-wire.js';
import { tcpAddress } from './transport/tcp-wire.js';
import type { Address } from './transport/wire.js';

const IDS = 'ABCDEFGH';
const REMEDIES: Readonly<Record<string, string>> = {
  1: "check the axes' letters and the startup lines in the rig file",
  6: "check the axis's limits, scale and speed in the rig file",
  7: 'wait until the axis has stopped',
  20: 'switch the motors on with a startup line such as SHABC',
  21: 'wait until the axis has stopped',
  22: 'move away from the switch, and narrow the limits in the rig file',
};

/** Bytes above 127 are the messages of a running program, and may come anywhere. */
const REPLY = /(^|[\r\n])[\x80-\xff]*[:?]/;
const dataOf = (reply: string): string =>
  reply
    .replace(/[\x80-\xff]/g, '')
    .replace(/[:?]$/, '')
    .trim();
/** Control-R control-V: the model and its firmware. */
const REVISION = '\x12\x16';

/** Gives the data before the colon. */
async function command(exchange: Exchange, line: string): Promise<string> {
  const reply = await exchange.ask(`${line}\r`, REPLY);
  if (reply.endsWith(':')) return dataOf(reply);
  const reason = dataOf(await exchange.followUp('TC1\r', REPLY));
  const [, code, meaning] = /^(\d+) *([ -~]*)$/.exec(reason) ?? [];
  if (code === undefined) throw exchange.garbled(reason, 'to "TC1" is no error code');
  throw exchange.refused(`error ${code}, ${meaning}; ${REMEDIES[code] ?? "see the code under TC in Galil's manual"}`);
}

async function order(exchange: Exchange, line: string): Promise<void> {
  const data = await command(exchange, line);
  if (data !== '') throw exchange.garbled(data);
}

async function numbers(exchange: Exchange, line: string, count: number): Promise<number[]> {
  const data = await command(exchange, line);
  const values = numbersIn(data.split(','));
  if (!values) throw exchange.garbled(data);
  if (values.length < count) throw exchange.garbled(data, "lacks an axis of the rig's");
  return values;
}

function protocolOf(identity: string, axes: readonly Axis[], readback: string): StageProtocol {
  const ids = axes.map(({ id }) => id);
  const places = ids.map((id) => IDS.indexOf(id));
  return {
    identity,
    axes,
    async position(exchange) {
      const values = await numbers(exchange, readback, Math.max(...places) + 1);
      return places.map((place) => values[place]);
    },
    async move(exchange, amounts, isRelative) {
      for (const [id, value] of amounts) await order(exchange, `${isRelative ? 'PR' : 'PA'}${id}=${fixed(value, 0)}`);
      await order(exchange, `BG${amounts.map(([id]) => id).join('')}`);
    },
    async isIdle(exchange) {
      const flags = [];
      for (const id of ids) flags.push(...(await numbers(exchange, `MG _BG${id}`, 1)));
      return flags.every((flag) => flag === 0);
    },
    async stop(exchange) {
      // A bare ST would also end a hand controller's program.
      if (ids.length > 0) await order(exchange, `ST${ids.join('')}`);
    },
    async zero(exchange, zeroed) {
      for (const id of zeroed) await order(exchange, `DP${id}=0`);
    },
  };
}

function checkStartup(line: string): void {
  const refusal = (reason: string): Error => new ScopeflowError(`the startup line ${quote(line)} ${reason}`);
  if (!/^[A-Z]{2}[ -:<-~]{0,77}$/.test(line))
    throw refusal('is not one command; give each its own line, in capitals, without ";" or a line break');
  if (/^(BG|IP|PT|RS)/.test(line)) throw refusal('would move or reset the stage on connecting; leave it out');
}

interface Connection {
  readonly port?: string;
  readonly host?: string;
  readonly baudRate: number;
  readonly rtscts: boolean;
  readonly timeout: number;
  readonly startup: readonly string[];
}

function checked(settings: Connection, share: Share): { address: Address; axes: Axis[] } {
  const { port, host, timeout, startup } = settings;
  startup.forEach(checkStartup);
  const axes = axesOf(share, { ids: /^[A-H]$/, idsInWords: 'a capital letter from A to H', slowest: 1 });
  if (port !== undefined && host === undefined) return { axes, address: serialAddress({ ...settings, port }) };
  if (host !== undefined && port === undefined) return { axes, address: tcpAddress(host, 23, timeout) };
  throw new ScopeflowError('give either port, for a serial cable, or host, for a network');
}

export default defineDriver({
  name: 'galil',
  kind: 'stage',
  summary: 'Galil DMC motion controllers, over a serial cable or a network.',
  help:
    'An `axis` is a letter from `A` to `H`, and needs a `scale`: its counts for each µm or degree. Targets are rounded ' +
    'to whole counts. `RP` tells where the axis was sent, so only `readback: TP` can notice one that stalled. A ' +
    '`startup` line is one command; those that move or reset (`BG`, `IP`, `PT`, `RS`) are refused. `XQ` is allowed, ' +
    "for a hand controller's program: what that program moves is not checked against the limits.",
  settings: {
    port: optionalPort,
    host: text({ help: 'Its address, in place of `port`; add `:number` for a TCP port other than 23' }),
    baudRate: baudRate(19200),
    rtscts: boolean({ default: false, help: 'Hardware flow control' }),
    readback: choice(['RP', 'TP'], { default: 'RP', help: "Read the commanded position (RP) or the encoder's (TP)" }),
    startup: list('text', { default: [], help: 'Commands to send on connecting, such as SHABC (motors on)' }),
    ...motion(120),
  },
  check: (settings, share) => void checked(settings, share),
  async open(settings, opening) {
    const { address, axes } = await naming(opening.name, () => checked(settings, opening));
    return Link.open(address, { driver: 'galil', timeout: settings.timeout }, opening, async (link) => {
      const send = (line: string): Promise<string> => link.run((exchange) => command(exchange, line), opening.signal);
      if (settings.host === undefined) await send('EO 0');
      const identity = await link.run(async (exchange) => {
        const revision = await command(exchange, REVISION);
        if (!/[a-z]/i.test(revision)) throw exchange.garbled(revision, 'names no model');
        return revision;
      }, opening.signal);
      const identified: Ending = (input) =>
        dataOf(input).endsWith(identity) && /:[\x80-\xff]*$/.test(input) ? input.length : undefined;
      link.resynchronise = (exchange) => exchange.ask(`${REVISION}\r`, identified);
      for (const line of opening.inspecting ? [] : settings.startup) await send(line);
      for (const { id, speed } of axes) if (speed !== undefined) await send(`SP${id}=${fixed(speed, 0)}`);
      return new PolledStage(link, protocolOf(`Galil ${identity}`, axes, settings.readback), settings);
    });
  },
});
