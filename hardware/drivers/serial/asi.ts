import { listOf } from '../../../engine/text/suggest.js';
import type { Opening, Share } from '../../devices/driver.js';
import type { Stage } from '../../devices/stage.js';
import { SteppingStage, type SteppingProtocol } from './asi-stepping.js';
import { type Axis, axesOf, fixed, numbersIn, trimmed } from './axes.js';
import { type Exchange, through } from './transport/exchange.js';
import { Link, naming } from './transport/link.js';
import { type Line, serialAddress } from './transport/serial-wire.js';
import type { Motion } from '../waiting.js';

export const ASI_HELP =
  'An `axis` is one capital letter. `scale` is 10 by default, as the controller counts tenths of a µm, and 1000 for ' +
  '`rot`; check the latter on your rotation stage. With `sweep.stage` in the rig, the controller steps on TTL pulses. ' +
  'It rounds that step to its encoder, and the error adds up over a stack, so choose a step of whole encoder counts.';

const ERRORS: Readonly<Record<string, string>> = {
  1: 'unknown command; check that the firmware has this feature',
  2: "unknown axis; check the axes' letters in the rig file",
  3: "missing parameter; check the cable, and the controller's firmware",
  4: "out of range; check the axis's limits, scale and speed in the rig file",
  5: 'the operation failed; check the stage and its limit switches',
  6: 'undefined error; restart the controller',
  7: 'bad card address; check that the card is seated, and restart the controller',
  21: 'halted; check that nobody pressed Halt, and try again',
};

const LINE = /\r\n/;
/** A Tiger's other syntax has no `:A`, and names each value. */
const OTHER_SYNTAX = /^([A-Z]=\S+ *)*$/;

export const asiAxes = (share: Share): Axis[] =>
  axesOf(share, {
    ids: /^[A-Z]$/,
    idsInWords: 'one capital letter',
    scales: { linear: 10, rot: 1000 },
    speed: (speed, name) => (name === 'rot' ? speed : speed / 1000),
    slowest: 1e-6,
  });

async function ask(exchange: Exchange, text: string): Promise<string> {
  const reply = (await exchange.ask(`${text}\r`, LINE)).trim();
  const code = /^:N-(\d+)$/.exec(reply)?.[1];
  if (code === undefined) return reply;
  // A stop that cut a move short has done its work.
  if (code === '21' && text === '\\') return ':A';
  throw exchange.refused(`error N-${code}, ${ERRORS[code] ?? "of unknown meaning; see ASI's manual"}`);
}

/** Gives what follows `:A`. */
async function command(exchange: Exchange, text: string, isTiger: boolean): Promise<string> {
  let reply = await ask(exchange, text);
  if (isTiger && OTHER_SYNTAX.test(reply)) {
    await exchange.followUp('VB F=0\r', LINE);
    if (text.startsWith('R ')) throw exchange.garbled(reply, 'lacks ":A", and a relative move is not sent twice');
    reply = await ask(exchange, text);
  }
  if (!/^:A( |$)/.test(reply)) throw exchange.garbled(reply);
  return reply.slice(2).trim();
}

/** From the reply to `BU X`: the axes in the controller's order, and those of each card. */
function readBuild(exchange: Exchange, build: string, isTiger: boolean): [string[], Map<string, string[]>] {
  const lines = build.split('\r');
  const listed = (heading: string): string[] | undefined =>
    lines
      .find((line) => line.startsWith(heading))
      ?.slice(heading.length)
      .match(/[^ ]+/g) ?? undefined;
  const [ids, addresses] = [listed('Motor Axes:'), listed('Axis Addr:')];
  if (!ids) throw exchange.garbled(build);
  if (!isTiger && lines[0] === 'TIGER_COMM') throw exchange.refused('this is a Tiger; use the driver asi-tiger');
  if (!isTiger) return [ids, new Map([['', ids]])];
  if (!addresses) throw exchange.refused('it lists no cards, so it is no Tiger; use the driver asi-ms2000');
  if (addresses.length !== ids.length) throw exchange.garbled(build);
  return [ids, new Map(addresses.map((card) => [`${card} `, ids.filter((_, k) => addresses[k] === card)]))];
}

async function greet(exchange: Exchange, link: Link, wired: Axis[], isTiger: boolean): Promise<SteppingProtocol> {
  const build = await ask(exchange, 'BU X');
  const [ids, cards] = readBuild(exchange, build, isTiger);
  const missing = wired.find(({ id }) => !ids.includes(id));
  if (missing) throw exchange.refused(`it has no axis ${missing.id}; give ${missing.name} one of ${listOf(ids)}`);
  link.resynchronise = async (next) => {
    await next.ask('BU X\r', through('Motor Axes:'));
    await next.receive(LINE);
  };

  // `W` answers in the controller's order, whatever order it was asked in.
  const axes = wired.toSorted((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id));
  const send = (on: Exchange, ...words: string[]): Promise<string> => command(on, words.join(' '), isTiger);
  const speeds = axes.flatMap(({ id, speed }) => (speed === undefined ? [] : [`${id}=${trimmed(speed, 6)}`]));
  if (speeds.length > 0) await send(exchange, 'S', ...speeds);
  return {
    identity: `ASI ${build.split('\r')[0]}, axes ${ids.join(' ')}`,
    axes,
    cards,
    command: send,
    async position(on) {
      const data = await send(on, 'W', ...axes.map(({ id }) => id));
      const values = numbersIn(data.split(/ +/));
      if (values?.length !== axes.length) throw on.garbled(`:A ${data}`, 'does not hold a number for each axis');
      return values;
    },
    async move(on, amounts, isRelative) {
      await send(on, isRelative ? 'R' : 'M', ...amounts.map(([id, value]) => `${id}=${fixed(value, 3)}`));
    },
    async isIdle(on) {
      const reply = await ask(on, '/');
      if (reply !== 'B' && reply !== 'N') throw on.garbled(reply);
      return reply === 'N';
    },
    idleTimes: 2,
    stop: async (on) => void (await send(on, '\\')),
    zero: async (on, zeroed) => void (await send(on, 'H', ...zeroed.map((id) => `${id}=0`))),
  };
}

export async function openAsi(
  driver: 'asi-tiger' | 'asi-ms2000',
  settings: Line & Motion & { timeout: number },
  opening: Opening,
): Promise<Stage> {
  const axes = await naming(opening.name, () => asiAxes(opening));
  return Link.open(serialAddress(settings), { driver, timeout: settings.timeout }, opening, async (link) => {
    const protocol = await link.run((exchange) => greet(exchange, link, axes, driver === 'asi-tiger'), opening.signal);
    return new SteppingStage(link, protocol, settings);
  });
}
