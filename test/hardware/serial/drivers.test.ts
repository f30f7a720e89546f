import { afterEach, describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Inbox } from '../../../hardware/drivers/serial/inbox.js';
import { EMULATORS } from '../../support/emulators/index.js';
import { plug } from './fake-port.js';
import { closeAll, failureOf, open } from './open.js';

/** `prepare` sets the emulator up before the driver meets it. */
async function connect(driver, settings = {}, prepare = (_emulator) => {}) {
  const emulator = EMULATORS[driver]();
  prepare(emulator);
  const socket = plug(emulator);
  return { emulator, socket, device: await open(driver, { port: socket.path, timeout: 0.001, ...settings }) };
}

afterEach(closeAll);

describe('ASI', () => {
  it('brings a Tiger back from its other syntax, without repeating a relative move', async () => {
    const { device, emulator } = await connect('asi-tiger');
    emulator.motors.X.halt(50);
    emulator.hasOtherSyntax = true;
    expect((await device.position()).x).toBe(5);
    emulator.hasOtherSyntax = true;
    await expect(device.moveBy({ x: 1 })).rejects.toThrow(/not sent twice/);
    expect(emulator.commands.filter((command) => command.startsWith('R '))).toHaveLength(1);
    expect(emulator.hasOtherSyntax).toBe(false);
  });

  it.each([
    ['asi-tiger', 'asi-ms2000'],
    ['asi-ms2000', 'asi-tiger'],
  ])('%s names the driver that fits the other controller', async (driver, other) => {
    await expect(open(driver, { port: plug(EMULATORS[other]()).path })).rejects.toThrow(`use the driver ${other}`);
  });

  it.each(['stop', 'close'])('ends stepping on every card on %s', async (end) => {
    const { device, emulator } = await connect('asi-tiger');
    await device.stepping.start({ z: 5, f: 1 });
    await device[end]();
    emulator.pulse();
    expect([emulator.motors.Z.position, emulator.motors.Y.position]).toEqual([0, 0]);
  });

  it('leaves no card stepping when the second fails to start', async () => {
    const { device, emulator } = await connect('asi-tiger');
    emulator.tamper = (reply, command) => (command === '2 TTL X=2 Y=2' ? '' : reply);
    await expect(device.stepping.start({ z: 5, f: 1 })).rejects.toThrow(/"2 TTL X=2 Y=2": timed out/);
    emulator.pulse();
    expect(await device.position()).toMatchObject({ z: 0, f: 0 });
    await device.moveTo({ z: 1 });
  });

  it('refuses moves until every card has confirmed the end of stepping', async () => {
    const { device, emulator } = await connect('asi-tiger');
    await device.stepping.start({ z: 5, f: 1 });
    emulator.tamper = (reply, command) => (command === '1 TTL X=0 Y=2' ? ':N-5\r\n' : reply);
    await expect(device.stepping.stop()).rejects.toThrow(/N-5/);
    expect(emulator.commands.at(-1)).toBe('2 TTL X=0 Y=2');
    await expect(device.moveTo({ z: 1 })).rejects.toThrow(/stepping/);
    emulator.tamper = undefined;
    await device.stepping.stop();
    await device.moveTo({ z: 1 });
  });

  it('does not go on priming after a stop', async () => {
    const { device, emulator } = await connect('asi-tiger');
    const polled = emulator.hears(/^\//);
    const failure = failureOf(device.stepping.start({ z: 5 }));
    await polled;
    await device.stop();
    expect(await failure).toMatch(/cancelled by a stop/);
    expect(emulator.commands.filter((command) => /^R |TTL/.test(command))).toEqual(['R Z=-50.000']);
  });

  it('does not step an axis whose step is 0', async () => {
    const { device, emulator } = await connect('asi-ms2000');
    await device.stepping.start({ z: 5, f: 0 });
    expect(emulator.commands).toContain('RM Y=4');
  });

  it('is not idle between two moves of the controller', async () => {
    const { device, emulator } = await connect('asi-tiger');
    const replies = [...'NBNN'];
    emulator.tamper = () => `${replies.shift()}\r\n`;
    await device.wait();
    expect(replies).toEqual([]);
  });
});

describe('PI', () => {
  const unreferenced = (emulator) => {
    emulator.unreferenced.add('1');
    emulator.motors[1].halt(7);
  };

  it('ignores an error that an earlier program left', async () => {
    const { device } = await connect('pi-gcs', {}, (emulator) => (emulator.error = 7));
    expect(device.identity).toMatch(/C-884/);
  });

  it('calls the present place 0 with reference: here, without a move', async () => {
    const { device, emulator } = await connect('pi-gcs', { reference: 'here' }, unreferenced);
    expect(emulator.commands.filter((command) => /^(RON|POS |FRF |MOV)/.test(command))).toEqual(['RON 1 0', 'POS 1 0']);
    expect((await device.position()).z).toBe(0);
  });

  it.each(['switch', 'here'])('only warns under reference: %s when it is inspected', async (reference) => {
    const warnings = [];
    const opening = { inspecting: true, warn: (message) => warnings.push(message) };
    const { device } = await connect('pi-gcs', { reference, opening }, unreferenced);
    expect([(await device.position()).z, warnings]).toEqual([7000, [expect.stringMatching(/axis 1 is unreferenced/)]]);
  });

  it('stops a search for the reference that does not end', async () => {
    const emulator = Object.assign(EMULATORS['pi-gcs'](), { isJammed: true });
    unreferenced(emulator);
    const settings = { port: plug(emulator).path, reference: 'switch', moveTimeout: 0.001 };
    await expect(open('pi-gcs', settings)).rejects.toThrow(/"FRF 1": timed out/);
    expect(emulator.motors[1].isMoving).toBe(false);
  });

  it('reports an error that arises during a move', async () => {
    const { device, emulator } = await connect('pi-gcs');
    await device.moveTo({ x: 100 });
    emulator.error = -1024;
    await expect(device.wait()).rejects.toThrow(/-1024, motion error/);
  });
});

describe('Galil', () => {
  it('sends its startup lines and speeds, and reads the encoders if asked to', async () => {
    const settings = { startup: ['SHAB'], readback: 'TP', axes: { x: { axis: 'B', scale: -2, speed: 100.3 } } };
    const { device, emulator } = await connect('galil', settings);
    await device.position();
    expect(emulator.commands.slice(2)).toEqual(['SHAB', 'SPB=201', 'TP']);
  });

  it('sends no startup line when it is inspected', async () => {
    const { emulator } = await connect('galil', { startup: ['XQ #PAD'], opening: { inspecting: true } });
    expect(emulator.commands).toEqual(['EO 0', '\x12\x16']);
  });

  it('says how to switch the motors on', async () => {
    const { device } = await connect('galil', {}, (emulator) => emulator.motorsOff.add('E'));
    await expect(device.moveTo({ x: 1 })).rejects.toThrow(/motor off; .*SHABC/);
  });

  it("drops a program's messages wherever they fall", async () => {
    const { device, emulator } = await connect('galil');
    emulator.motors.E.halt(-1234);
    emulator.tamper = (reply) => reply.replace(/[^]/g, '\xba$&\x8d');
    expect((await device.position()).x).toBe(-617);
  });
});

describe('Ludl', () => {
  it('does not take the N of an error for idle', async () => {
    const { device, emulator } = await connect('ludl');
    emulator.tamper = (reply, command) => (command === 'STATUS S' ? ':N -2\n' : reply);
    await expect(device.select('first')).rejects.toThrow(/"STATUS S": error N -2, no such module/);
  });

  it('accepts a version that ends with an error', async () => {
    const prepare = (emulator) => (emulator.tamper = (reply) => reply.replace(':A ', ':N -1'));
    expect((await connect('ludl', {}, prepare)).device.identity).toBe('Ludl Version no. : 6.300');
  });

  it('sends a character at a time with charDelay', async () => {
    expect((await connect('ludl', { charDelay: 0.001 })).socket.writes).toEqual([...'\xffAVER\r']);
  });
});

describe('Sutter', () => {
  it('drives both wheels of a controller, which it greets once', async () => {
    const { device: a, emulator, socket } = await connect('sutter-lambda');
    const b = await open('sutter-lambda', { port: socket.path, wheel: 'B', positions: { only: 3 } });
    await Promise.all([a.select('second'), b.select('only'), a.select('second')]);
    expect([emulator.slots, emulator.commands.join('')]).toEqual([{ A: 7, B: 3 }, '\xee\x37\xb3\x37']);
  });

  it('warns of silence on connecting', async () => {
    const warnings = [];
    const opening = { warn: (message) => warnings.push(message) };
    await connect('sutter-lambda', { opening }, (emulator) => (emulator.tamper = () => ''));
    expect(warnings).toEqual([expect.stringMatching(/^device "unit": no reply to EE.*check its power/)]);
  });
});

describe('Dynamixel', () => {
  it('takes the multi-turn offset off the position', async () => {
    const { device } = await connect('dynamixel', {}, ({ servos }) => {
      servos[1].table.writeInt16LE(-500, 20);
      servos[1].motor.halt(-995);
    });
    expect(await device.selected()).toBe('second');
  });

  it('names every error bit', async () => {
    const { device, emulator } = await connect('dynamixel');
    emulator.servos[1].errors = 5;
    await expect(device.selected()).rejects.toThrow(/voltage.*overheating/);
  });

  it('refuses the reply of another servo', async () => {
    const { device, emulator } = await connect('dynamixel');
    emulator.tamper = () => '\xff\xff\x02\x04\x00\xff\x00\xfa';
    await expect(device.selected()).rejects.toThrow(/is from servo 2/);
  });

  it('reaches any goal, whatever bytes it is made of', async () => {
    const property = fc.asyncProperty(fc.integer({ min: -28672, max: 28672 }), async (goal) => {
      const { device, emulator } = await connect('dynamixel', { positions: { goal }, tolerance: 0 });
      await device.select('goal');
      expect(emulator.servos[1].motor.position).toBe(goal);
    });
    await fc.assert(property, { examples: [[-1], [-256]], numRuns: 20 });
  });
});

describe('an instrument', () => {
  const read = async (device, count, terminator = '\n') =>
    (await device.read({ terminator, count, timeout: 60 })).map(({ text }) => text);

  it('gives the same lines however they are split and read', async () => {
    const lines = fc.array(fc.string({ unit: fc.constantFrom(...'a,µ€<') }), { minLength: 1 });
    const sizes = fc.integer({ min: 1, max: 9 });
    const property = fc.asyncProperty(lines, fc.constantFrom('\n', '\r\n', '<->'), sizes, async (texts, end, size) => {
      const { device, emulator } = await connect('serial');
      const bytes = Buffer.from(texts.map((text) => text + end).join('')).toString('latin1');
      const reads = [read(device, 1, end), read(device, texts.length - 1, end)];
      for (let at = 0; at < bytes.length; at += size) emulator.say(bytes.slice(at, at + size));
      expect((await Promise.all(reads)).flat()).toEqual(texts);
    });
    await fc.assert(property);
  });

  it('times each line by the piece that ends it', () => {
    const inbox = new Inbox();
    for (const [time, piece] of ['a', '\r', '\nb\r\nc', 'd\r'].entries()) inbox.add(piece, time);
    expect(inbox.search('\r\n', 1)()).toEqual([{ text: 'a', time: 2 }]);
    inbox.add(`\n${'e'.repeat(99)}`, 7);
    expect(inbox.search('\r\n', 2)()).toEqual([
      { text: 'b', time: 2 },
      { text: 'cd', time: 7 },
    ]);
    expect(inbox.size).toBe(99);
  });

  it("reads an Arduino's lines and an old instrument's degree sign", async () => {
    const { device, emulator } = await connect('serial');
    emulator.say('21.5\r\n22 \xb0C\r\n');
    expect(await read(device, 2)).toEqual(['21.5', '22 °C']);
  });

  it('keeps the lines that came before its cable was pulled', async () => {
    const { device, emulator, socket } = await connect('serial');
    emulator.say('one\ntwo\n');
    await read(device, 1);
    socket.pull();
    await expect(read(device, 2)).rejects.toThrow(/1 of 2 lines.*was lost/);
    expect(await read(device, 1)).toEqual(['two']);
  });

  it('says so where input was lost because too much lay unread', async () => {
    const { device, emulator } = await connect('serial');
    emulator.say('one\n');
    emulator.say('x'.repeat(32e6));
    emulator.say('two\n');
    await new Promise(setImmediate);
    expect(await read(device, 1)).toEqual(['one']);
    await expect(read(device, 1)).rejects.toThrow(/over 32 MB lay unread/);
  });
});
