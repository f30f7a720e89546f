import { choice } from '../../../engine/node/params.js';
import { deviceError } from '../../devices/device.js';
import { defineDriver, type Opening, type Share } from '../../devices/driver.js';
import { type Axis, axesOf, numbersIn, trimmed } from './axes.js';
import { motion } from '../timing.js';
import { baudRate, port } from './settings.js';
import { PolledStage, type StageProtocol, stoppedAfter } from './stage.js';
import { type Exchange, failedAs, through } from './transport/exchange.js';
import { Link, naming } from './transport/link.js';
import { serialAddress } from './transport/serial-wire.js';
import { type Motion, poll } from '../waiting.js';

const STOPPED = 10;
const ERRORS: Readonly<Record<string, string>> = {
  1: 'bad syntax; check the cable, and that the controller speaks GCS 2',
  2: 'unknown command; check that the controller speaks GCS 2',
  5: 'the axis is unreferenced or its servo is off; reference it in PIMikroMove, and connect again',
  7: "position out of limits; check the axis's limits and scale in the rig file",
  8: "speed out of limits; lower the axis's speed in the rig file",
  10: 'stopped by a command; try again',
  15: "unknown axis; check the axes' names in the rig file, and that each has a stage type saved in the controller",
  200: 'the axis has no stage; save its stage type in the controller with PIMikroMove',
  216: 'the stage ran into a limit switch; free it in PIMikroMove, and narrow the limits in the rig file',
  '-1024': 'motion error, and the servo is now off; check that nothing blocks the stage, and connect again',
};

/** A space before a line's end says that another line follows. */
const REPLY = /(?<! )\n/;

const piAxes = (share: Share): Axis[] =>
  axesOf(share, {
    ids: /^\w{1,16}$/,
    idsInWords: 'its number or name, such as 1',
    scales: { linear: 0.001, rot: 1 },
    slowest: 1e-7,
  });

async function lastError(exchange: Exchange, ending = REPLY): Promise<number> {
  const reply = await exchange.followUp('ERR?\n', ending);
  const code = /(?:^|\n)(-?\d+)\r?\n$/.exec(reply)?.[1];
  if (code === undefined) throw exchange.garbled(reply, 'to "ERR?" is no number');
  return Number(code);
}

const refusal = (exchange: Exchange, code: number): Error =>
  exchange.refused(`error ${code}, ${ERRORS[code] ?? "of unknown meaning; see the controller's manual"}`);

async function command(exchange: Exchange, text: string, harmless = 0): Promise<void> {
  await exchange.send(`${text}\n`);
  const code = await lastError(exchange);
  if (code !== 0 && code !== harmless) throw refusal(exchange, code);
}

/** A query that the controller refuses gets no answer, so silence too is followed by `ERR?`. */
async function answer(exchange: Exchange, text: string): Promise<string> {
  try {
    return await exchange.ask(`${text}\n`, REPLY);
  } catch (error) {
    const code = failedAs(error, 'silent') ? await lastError(exchange, /(^|\n)-?\d+\r?\n/).catch(() => 0) : 0;
    throw code === 0 ? error : refusal(exchange, code);
  }
}

/** A number for each of `ids`, matched by name. */
async function query(exchange: Exchange, name: string, ids: readonly string[]): Promise<number[]> {
  const reply = await answer(exchange, [name, ...ids].join(' '));
  const lines = reply.split('\n');
  const values = numbersIn(
    ids.map((id) => lines.find((line) => line.startsWith(`${id}=`))?.slice(id.length + 1) ?? ''),
  );
  // Noise can spoil both replies, and the first tells more.
  const code = await (values ? lastError(exchange) : lastError(exchange).catch(() => 0));
  if (code !== 0) throw refusal(exchange, code);
  if (!values) throw exchange.garbled(reply, 'does not hold a number for each axis');
  return values;
}

const stop = (exchange: Exchange): Promise<void> => command(exchange, 'STP', STOPPED);

async function zero(exchange: Exchange, ids: readonly string[]): Promise<void> {
  for (const name of ['RON', 'POS']) await command(exchange, [name, ...ids.map((id) => `${id} 0`)].join(' '));
}

async function isReady(exchange: Exchange): Promise<boolean> {
  const reply = await exchange.ask('\x07', REPLY, 'is it ready?');
  if (reply !== '\xb0\n' && reply !== '\xb1\n') throw exchange.garbled(reply);
  return reply === '\xb1\n';
}

async function findReference(link: Link, ids: string[], settings: Motion, signal?: AbortSignal): Promise<void> {
  const text = ['FRF', ...ids].join(' ');
  try {
    await link.run((exchange) => command(exchange, text), signal);
    if (await poll(() => link.run(isReady, signal), settings, signal)) return;
    const reason = `timed out after ${settings.moveTimeout} s; check that nothing blocks the stage, or raise moveTimeout`;
    throw deviceError(link.device, `command "${text}": ${reason}`);
  } catch (error) {
    throw await stoppedAfter(error, link.device, () => link.runFirst(stop));
  }
}

async function ensureReferenced(
  link: Link,
  ids: string[],
  settings: Motion & { reference: string },
  { signal, inspecting, warn }: Opening,
): Promise<void> {
  const unreferenced = async (): Promise<string[]> => {
    const flags = await link.run((exchange) => query(exchange, 'FRF?', ids), signal);
    return ids.filter((_, index) => flags[index] !== 1);
  };
  const failure = (lost: string[], remedy: string): Error =>
    deviceError(link.device, `command ${link.lastCommand}: axis ${lost.join(', ')} is unreferenced; ${remedy}`);

  const lost = await unreferenced();
  if (lost.length === 0) return;
  if (settings.reference === 'none')
    throw failure(lost, 'reference it in PIMikroMove, or set reference to "switch" (which moves it) or "here"');
  if (inspecting) return warn(failure(lost, 'its position means nothing until a run has referenced it').message);
  if (settings.reference === 'here') return link.run((exchange) => zero(exchange, lost), signal);
  await findReference(link, lost, settings, signal);
  const stillLost = await unreferenced();
  if (stillLost.length > 0) throw failure(stillLost, 'its switch was not found, so check the stage and its cable');
}

function protocolOf(identity: string, axes: readonly Axis[]): StageProtocol {
  const ids = axes.map(({ id }) => id);
  return {
    identity,
    axes,
    position: (exchange) => query(exchange, 'POS?', ids),
    move: (exchange, amounts, isRelative) =>
      command(
        exchange,
        [isRelative ? 'MVR' : 'MOV', ...amounts.map(([id, to]) => `${id} ${trimmed(to, 7)}`)].join(' '),
      ),
    isIdle: async (exchange) => (await query(exchange, 'ONT?', ids)).every((flag) => flag === 1),
    stop,
    zero,
  };
}

export default defineDriver({
  name: 'pi-gcs',
  kind: 'stage',
  summary: 'Physik Instrumente controllers that speak GCS 2, such as the C-884 and the C-663.',
  help:
    "An `axis` is the controller's number for it. `scale` is 0.001 by default, as the controller counts in mm, and 1 " +
    'for `rot`. Save the stage types in the controller beforehand: the driver does not choose them. Connecting switches ' +
    'the servos on. Several C-663 are several devices, each on its own port and with the axis `1`; a daisy chain is not ' +
    'supported.\n\n**`reference: switch` moves an unreferenced axis on connecting**, whatever the limits in the rig ' +
    'file, and can drive a specimen into a lens. With `here`, the limits count from wherever the axis stood.',
  settings: {
    port,
    baudRate: baudRate(115200),
    reference: choice(['none', 'switch', 'here'], {
      default: 'none',
      help: 'What to do with an unreferenced axis: fail, drive it to its reference switch, or call its place 0',
    }),
    ...motion(120),
  },
  check: (_, share) => void piAxes(share),
  async open(settings, opening) {
    const axes = await naming(opening.name, () => piAxes(opening));
    const dialect = { driver: 'pi-gcs', timeout: settings.timeout };
    return Link.open(serialAddress(settings), dialect, opening, async (link) => {
      const send = (...words: string[]): Promise<void> =>
        link.run((exchange) => command(exchange, words.join(' ')), opening.signal);
      const identity = await link.run(async (exchange) => {
        const reply = await answer(exchange, '*IDN?');
        // Whatever this gives was left by an earlier program.
        await lastError(exchange);
        return reply;
      }, opening.signal);
      link.resynchronise = async (exchange) => {
        await exchange.ask('*IDN?\n', through(identity));
        await lastError(exchange);
      };
      const ids = axes.map(({ id }) => id);
      if (ids.length > 0) {
        await send('SVO', ...ids.map((id) => `${id} 1`));
        await ensureReferenced(link, ids, settings, opening);
      }
      const speeds = axes.flatMap(({ id, speed }) => (speed === undefined ? [] : [`${id} ${trimmed(speed, 7)}`]));
      if (speeds.length > 0) await send('VEL', ...speeds);
      return new PolledStage(link, protocolOf(identity.trim(), axes), settings);
    });
  },
});
