import { symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { afterEach, describe, expect, it } from '@jest/globals';
import { DynamixelEmulator } from '../../support/emulators/dynamixel.js';
import { GalilEmulator } from '../../support/emulators/galil.js';
import { describeWithPtys, startEmulator, startTcpEmulator } from '../../support/emulators/start.js';
import { folderWith } from '../../support/folders.js';
import { instrumentContract } from '../contracts/instrument.js';
import { selectorContract } from '../contracts/selector.js';
import { stageContract } from '../contracts/stage.js';
import { closeAll, failureOf, open, SELECTORS, STAGES } from './open.js';

/** No reply here is meant to be late, however busy the machine is. */
const PATIENT = { timeout: 60, moveTimeout: 60 };

const TRUTHS = {
  ludl: ({ wheels: { M, A } }) => (M.position === 2 ? 'first' : M.position === 10 && A.position === 4 && 'second'),
  'sutter-lambda': ({ slots }) => ({ 0: 'first', 7: 'second' })[slots.A],
  dynamixel: ({ servos }) => ({ 255: 'first', '-1000': 'second' })[servos[1].motor.position],
  mitutoyo: ({ position }) => ({ B: 'first', E: 'second' })[position],
};

const started = [];
async function start(which, starter = startEmulator) {
  started.push(await starter(which));
  return started.at(-1);
}

async function connect(driver, settings = {}) {
  const bench = await start(driver);
  return { ...bench, device: await open(driver, { port: bench.port, ...PATIENT, ...settings }) };
}

async function pullMidMove({ device, emulator, stop }) {
  emulator.isJammed = true;
  await device.moveTo({ x: 100 });
  const polled = emulator.hears(/^(\/|ONT|MG)/);
  const failure = failureOf(device.wait());
  await polled;
  await stop();
  expect(await failure).toMatch(/^device "unit": command ".+": the connection on .+ was lost; check the cable/);
  expect(await failure).toMatch(/may still be moving/);
  await expect(device.position()).rejects.toThrow(/was lost/);
}

afterEach(async () => {
  await closeAll();
  for (const { stop } of started.splice(0)) await stop();
});

describeWithPtys('through serialport and a pseudo-terminal', () => {
  for (const driver of STAGES) {
    const bench = async () => {
      const { device, emulator } = await connect(driver);
      return { stage: device, pulse: () => emulator.pulse() };
    };
    stageContract(driver, bench, { steps: driver.startsWith('asi') });
  }
  for (const driver of SELECTORS) {
    selectorContract(driver, async () => {
      const { device, emulator } = await connect(driver);
      return { selector: device, truth: () => TRUTHS[driver](emulator) };
    });
  }
  instrumentContract('serial', async () => ({ instrument: (await connect('serial')).device }));

  it('tells a missing port from a file that is no port', async () => {
    const folder = folderWith({ plain: '' });
    expect(await failureOf(open('ludl', { port: join(folder, 'ttyUSB9') }))).toMatch(
      /^device "unit": cannot open the port ".*ttyUSB9": there is no such port; .*scopeflow devices/,
    );
    expect(await failureOf(open('ludl', { port: folder }))).toMatch(/is not a serial port/);
  });

  it('says that a port is busy, and gets it once it is free', async () => {
    const { port } = await start('mitutoyo');
    const other = new (createRequire(import.meta.url)('serialport').SerialPort)({ path: port, baudRate: 9600 });
    await new Promise((resolve) => other.on('open', resolve));
    expect(await failureOf(open('mitutoyo', { port }))).toMatch(/^device "unit": .*busy; close the other program/);
    await new Promise((resolve) => other.close(resolve));
    expect((await open('mitutoyo', { port, ...PATIENT })).identity).toBe('Mitutoyo turret');
  });

  it('releases the port of a device that is silent', async () => {
    const { port, emulator } = await start('mitutoyo');
    emulator.tamper = () => '';
    const heard = emulator.hears(/RRDSTU/);
    expect(await failureOf(open('mitutoyo', { port, timeout: 0.01 }))).toMatch(/"RRDSTU": timed out.*9600 8E1/);
    await heard;
    emulator.tamper = undefined;
    expect((await open('mitutoyo', { port, ...PATIENT })).identity).toBe('Mitutoyo turret');
  });

  it('shares a port between two servos, under two of its names', async () => {
    const { port, emulator } = await start(new DynamixelEmulator([1, 2]));
    symlinkSync(port, `${port}-by-id`);
    const wheel = await open('dynamixel', { port, ...PATIENT });
    const zoom = await open('dynamixel', { port: `${port}-by-id`, id: 2, ...PATIENT });
    await Promise.all([wheel.select('first'), zoom.select('second')]);
    expect([1, 2].map((id) => emulator.servos[id].motor.position)).toEqual([255, -1000]);
    await wheel.close();
    expect(await zoom.selected()).toBe('second');
  });

  it.each(STAGES)('reports the cable of %s pulled mid-move', async (driver) => pullMidMove(await connect(driver)));

  it('reports the cable of an instrument pulled while it is only listened to', async () => {
    const { device, stop } = await connect('serial');
    const failure = failureOf(device.read({ terminator: '\n', count: 1, timeout: 60 }));
    await stop();
    expect(await failure).toMatch(/^device "unit": reading.*was lost; check the cable/);
  });

  it.each(['ludl', 'dynamixel'])('reports the cable of %s pulled mid-move', async (driver) => {
    const { device, emulator, stop } = await connect(driver);
    emulator.isJammed = true;
    const polled = emulator.hears(/^(STATUS|ffff01040224)/);
    const failure = failureOf(device.select('first'));
    await polled;
    await stop();
    expect(await failure).toMatch(/^device "unit": command .*was lost; check the cable/);
  });
});

describe('over TCP', () => {
  async function connectGalil() {
    const bench = await start(new GalilEmulator(false), startTcpEmulator);
    return { ...bench, device: await open('galil', { host: bench.host, ...PATIENT }) };
  }

  stageContract('galil', async () => ({ stage: (await connectGalil()).device }));

  it('leaves the echo alone', async () => {
    expect((await connectGalil()).emulator.commands).toEqual(['\x12\x16']);
  });

  it('reports a cable pulled mid-move', async () => pullMidMove(await connectGalil()));

  it('says that nothing listens', async () => {
    const { host, stop } = await start(new GalilEmulator(false), startTcpEmulator);
    await stop();
    expect(await failureOf(open('galil', { host, ...PATIENT }))).toMatch(
      `device "unit": cannot connect to ${host}: the connection was refused; check the address`,
    );
  });
});
