import { afterEach, describe, expect, it } from '@jest/globals';
import { EMULATORS } from '../../support/emulators/index.js';
import { plug } from './fake-port.js';
import { closeAll, failureOf, open, SELECTORS, STAGES } from './open.js';

const MOVE = /^(M |R |MOV|MVR|BG)/;
const STOP = /^(\\|STP|ST[A-H]+)$/;
const POLL = /^(\/|ONT|MG)/;
const NOISE = '\x01#x\r\n:';

async function connect(driver, settings = {}) {
  const emulator = EMULATORS[driver]();
  const socket = plug(emulator, { split: true });
  const device = await open(driver, { port: socket.path, timeout: 0.001, ...settings });
  emulator.commands.length = 0;
  return { emulator, socket, device };
}

/** Holds all replies back from the first command like this on, until the driver has given up and sends again. */
function delayFrom(emulator, pattern: RegExp) {
  let held: string | undefined;
  emulator.tamper = (reply, command) => {
    if (held === undefined && !pattern.test(command)) return reply;
    held = (held ?? '') + reply;
    return '';
  };
  return () => {
    emulator.tamper = (reply) => {
      emulator.tamper = undefined;
      return held + reply;
    };
  };
}

const isMoving = (emulator) => Object.values<{ isMoving: boolean }>(emulator.motors).some((motor) => motor.isMoving);
const sent = (emulator, pattern: RegExp) => emulator.commands.filter((command) => pattern.test(command));

afterEach(closeAll);

describe.each([...STAGES, ...SELECTORS.filter((driver) => driver !== 'sutter-lambda')])('opening %s', (driver) => {
  it.each([
    ['silence', '', /timed out after 0.001 s with no reply/],
    ['noise, as from a wrong baud rate', '\xf8\x80x\xfe', /timed out after 0.001 s with the unfinished reply .*F8/],
    ['endless noise', 'x'.repeat(70000), /the reply .{80,250}… makes no sense/],
  ])('names the device, the command and the remedy after %s, and frees the port', async (_, reply, cause) => {
    const emulator = EMULATORS[driver]();
    emulator.tamper = () => reply;
    const socket = plug(emulator);
    const message = await failureOf(open(driver, { port: socket.path, timeout: 0.001 }));
    expect(message).toMatch(/^device "unit": command .+: .*; check its power and cable, that it is on FAKE\d+/);
    expect(message).toMatch(cause);
    expect(socket.isOpen).toBe(false);
  });
});

describe.each(STAGES)('the stage %s', (driver) => {
  it('stops, and never repeats a relative move, when its reply is lost', async () => {
    const { device, emulator } = await connect(driver);
    const isAnswerToMove = () => MOVE.test(emulator.commands.at(driver === 'pi-gcs' ? -2 : -1) ?? '');
    emulator.tamper = (reply) => (isAnswerToMove() ? '' : reply);
    expect(await failureOf(device.moveBy({ x: 10 }))).toMatch(/command "(R X|MVR 3|BGE).*timed out.*; check[^.]*$/);
    expect(isMoving(emulator)).toBe(false);
    await device.wait();
    expect(sent(emulator, MOVE)).toHaveLength(1);
  });

  it('never takes a late reply for the answer to a later question', async () => {
    const { device, emulator } = await connect(driver);
    const release = delayFrom(emulator, /^(W|POS|RP)/);
    await expect(device.position()).rejects.toThrow(/no reply/);
    for (const motor of Object.values<{ halt }>(emulator.motors)) motor.halt(20);
    release();
    expect((await device.position()).x).toBe({ 'pi-gcs': 20000, galil: 10 }[driver] ?? 2);
  });

  it('sends a stop at once after a fault, and does not take a late reply for its confirmation', async () => {
    const { device, emulator } = await connect(driver);
    await device.moveTo({ x: 100 });
    const release = delayFrom(emulator, /^(W|POS|RP)/);
    await expect(device.position()).rejects.toThrow(/no reply/);
    release();
    emulator.commands.length = 0;
    await device.stop();
    expect(emulator.commands[0]).toMatch(STOP);
    expect((await device.position()).x).toBe(0);
  });

  it('drops what came unasked', async () => {
    const { device, emulator } = await connect(driver);
    emulator.say(':A 1 2 3 4\r\n:');
    await new Promise(setImmediate);
    expect((await device.position()).x).toBe(0);
  });

  it('quotes a garbled reply, stops, and works again', async () => {
    const { device, emulator } = await connect(driver);
    await device.moveTo({ x: 100 });
    emulator.tamper = (reply, command) => (POLL.test(command) ? NOISE : reply);
    expect(await failureOf(device.wait())).toMatch(/^device "unit": command "(\/|ONT|MG).*": the reply ".*#x.*; check/);
    expect(isMoving(emulator)).toBe(false);
    emulator.tamper = undefined;
    await device.moveTo({ x: 3 });
    await device.wait();
    expect((await device.position()).x).toBe(3);
  });

  it("gives the controller's error code with its meaning and a remedy", async () => {
    const { device } = await connect(driver);
    expect(await failureOf(device.moveTo({ x: 900000 }))).toMatch(
      /^device "unit": command ".+": error (N-4, out of range|7, position out of limits|22, .*Limit Switch); .*rig file$/,
    );
  });

  it('stops a move that takes too long', async () => {
    const { device, emulator } = await connect(driver, { moveTimeout: 0.001 });
    emulator.isJammed = true;
    await device.moveTo({ x: 100 });
    expect(await failureOf(device.wait())).toMatch(/^device "unit": command .*timed out.*stopped.*raise moveTimeout/);
    expect(isMoving(emulator)).toBe(false);
  });

  it('stops a move that is cancelled while it is watched', async () => {
    const { device, emulator } = await connect(driver, { pollInterval: 3600 });
    const cancel = new AbortController();
    await device.moveTo({ x: 100 });
    void emulator.hears(POLL).then(() => setImmediate(() => cancel.abort(new Error('enough'))));
    await expect(device.wait(cancel.signal)).rejects.toThrow('enough');
    expect(isMoving(emulator)).toBe(false);
  });

  it('warns that it may still move if it falls silent', async () => {
    const { device, emulator } = await connect(driver);
    await device.moveTo({ x: 100 });
    emulator.tamper = () => '';
    expect(await failureOf(device.wait())).toMatch(/no reply.*did not confirm a stop and may still be moving/);
    expect(sent(emulator, STOP)).toHaveLength(1);
  });

  it('puts a stop ahead of what waits, and drops the moves that it overtook', async () => {
    const { device, emulator } = await connect(driver);
    const calls = [device.position(), device.position(), device.moveTo({ x: 100 }), device.stop()];
    const outcomes = await Promise.all(calls.map(failureOf));
    expect(outcomes.map((outcome) => /cancelled by a stop/.test(outcome))).toEqual([false, false, true, false]);
    const kinds = emulator.commands.filter((command) => command !== 'ERR?').map((command) => STOP.test(command));
    expect(kinds).toEqual([false, true, false]);
  });

  it('ends a wait for a reply when it is closed', async () => {
    const { device, emulator, socket } = await connect(driver, { timeout: 3600 });
    emulator.tamper = () => '';
    const heard = emulator.hears(/./);
    const failure = failureOf(device.position());
    await heard;
    await device.close();
    expect([await failure, socket.isOpen]).toEqual([expect.stringMatching(/is closed/), false]);
  });

  it('connects afresh after the cable was pulled', async () => {
    const { device, socket } = await connect(driver);
    socket.pull();
    await expect(device.position()).rejects.toThrow(/was lost/);
    const again = await open(driver, { port: socket.path });
    await device.close();
    expect((await again.position()).x).toBe(0);
  });
});

describe.each(SELECTORS)('the wheel or zoom %s', (driver) => {
  it('claims no position after a move that got no reply, and can repeat that move', async () => {
    const { device, emulator } = await connect(driver);
    await device.select('first');
    const release = delayFrom(emulator, /[^]/);
    expect(await failureOf(device.select('second'))).toMatch(/^device "unit": command .+no reply; check/);
    release();
    // The servo is asked, and never got as far as its goal.
    expect(await device.selected()).toBe(driver === 'dynamixel' ? 'first' : undefined);
    await device.select('second');
    expect(await device.selected()).toBe('second');
  });

  it('quotes a garbled reply', async () => {
    const { device, emulator } = await connect(driver);
    emulator.tamper = () => '\x55:x\r\n\xff\xff\x01\x02\x00\x00';
    expect(await failureOf(device.select('first'))).toMatch(
      /^device "unit": command .+: the reply ("U:x"|55).*; check/,
    );
  });

  if (driver === 'mitutoyo') return;

  it('gives up on a move that never ends', async () => {
    const { device, emulator } = await connect(driver, { moveTimeout: 0.001 });
    emulator.isJammed = true;
    expect(await failureOf(device.select('first'))).toMatch(/^device "unit": command .*timed out.*raise moveTimeout/);
    expect(await device.selected()).toBeUndefined();
  });
});

describe('a port', () => {
  it.each([
    ['asi-tiger', '115200 8 none 1'],
    ['asi-ms2000', '9600 8 none 1'],
    ['pi-gcs', '115200 8 none 1'],
    ['galil', '19200 8 none 1'],
    ['ludl', '9600 8 none 2'],
    ['sutter-lambda', '9600 8 none 1'],
    ['dynamixel', '115200 8 none 1'],
    ['mitutoyo', '9600 8 even 1'],
    ['serial', '9600 8 none 1'],
  ])('is set for %s to %s, without flow control', async (driver, line) => {
    const { baudRate, dataBits, parity, stopBits, rtscts } = (await connect(driver)).socket.options;
    expect([`${baudRate} ${dataBits} ${parity} ${stopBits}`, rtscts]).toEqual([line, false]);
  });

  it('takes the line settings of an instrument', async () => {
    const line = { baudRate: 1200, dataBits: 7, parity: 'odd', stopBits: 2, rtscts: true };
    expect((await connect('serial', line)).socket.options).toMatchObject(line);
  });

  it.each([
    ['Opening COM5: File not found', /no such port/],
    ['Opening COM5: Access denied', /busy/],
    ['Error: Resource busy, cannot open /dev/cu.usbserial', /busy/],
    ['Error: Permission denied, cannot open /dev/ttyUSB0', /dialout/],
    ['Opening COM5: Unknown error code 31', /code 31; check the port/],
  ])('that fails with "%s" has a remedy', async (openError, remedy) => {
    expect(await failureOf(open('ludl', { port: plug({}, { openError }).path }))).toMatch(remedy);
  });

  it('is opened once for two devices, which take turns, and closed with the last', async () => {
    const emulator = EMULATORS['asi-tiger']();
    const socket = plug(emulator, { split: true });
    [emulator.motors.X.position, emulator.motors.Z.position] = [10, 20];
    const one = await open('asi-tiger', { port: socket.path, axes: { x: { axis: 'X' } } });
    const other = await open('asi-tiger', { port: socket.path, axes: { z: { axis: 'Z' } } });
    expect(await Promise.all([one.position(), other.position(), one.position()])).toEqual([
      { x: 1 },
      { z: 2 },
      { x: 1 },
    ]);
    await one.close();
    expect([socket.opens, socket.isOpen]).toEqual([1, true]);
    await other.close();
    expect(socket.isOpen).toBe(false);
  });

  it.each([
    ['serial', { baudRate: 115200 }],
    ['asi-tiger', { baudRate: 9600 }],
  ])("of a stage is refused to %s with %j, and stays the stage's", async (driver, settings) => {
    const { socket, device } = await connect('asi-tiger');
    await expect(open(driver, { port: socket.path, ...settings })).rejects.toThrow(/same driver and line settings/);
    expect((await device.position()).x).toBe(0);
  });

  it('that takes no bytes times out', async () => {
    for (const [driver, use] of [
      ['galil', (device) => device.position()],
      ['serial', (device) => device.write('a')],
    ] as const) {
      const { socket, device } = await connect(driver);
      socket.isBlocked = true;
      await expect(use(device)).rejects.toThrow(/timed out/);
    }
  });

  it('is released when opening is cancelled', async () => {
    const emulator = EMULATORS.ludl();
    const [socket, cancel] = [plug(emulator), new AbortController()];
    emulator.tamper = () => '';
    void emulator.hears(/VER/).then(() => cancel.abort(new Error('enough')));
    await expect(open('ludl', { port: socket.path, opening: { signal: cancel.signal } })).rejects.toThrow('enough');
    expect(socket.isOpen).toBe(false);
  });
});
