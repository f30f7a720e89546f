import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Clock, RealClock, VirtualClock } from '../../hardware/devices/clock.js';
import { YamlSource } from '../../engine/graph/yaml-source.js';
import { checkRig } from '../../hardware/rig/read.js';
import { Simulator } from '../../hardware/simulator/simulator.js';
import { folderWith } from '../support/folders.js';
import { cameraContract } from './contracts/camera.js';
import { daqContract } from './contracts/daq.js';
import { instrumentContract } from './contracts/instrument.js';
import { selectorContract } from './contracts/selector.js';
import { stageContract } from './contracts/stage.js';

async function simulated(parts: string, clock: Clock = new VirtualClock()) {
  const text = `scopeflowRig: 1\ndevices: { unit: { driver: simulated }, daq: { driver: simulated } }\n${parts}`;
  const rig = await checkRig(new YamlSource('rig.yaml', text));
  const simulator = new Simulator(rig, clock);
  return {
    device: simulator.open(rig.devices.get('unit')),
    world: simulator.world,
    end: () => simulator[Symbol.dispose](),
  };
}

const STAGE = `axes:
  x: { device: unit, axis: X, min: -25000, max: 25000 }
  z: { device: unit, axis: Z, min: -25000, max: 25000 }
  f: { device: unit, axis: F, min: -25000, max: 25000 }
  rot: { device: unit, axis: T, min: -360, max: 360 }
sweep: { device: daq, sampleRate: 1000, duration: 0.2, stage: { line: ctr1, delay: 90, width: 1 } }`;

async function stageBench() {
  const { device, world } = await simulated(STAGE);
  return { stage: device, pulse: () => world.pulses.next('ctr1') };
}

stageContract('the simulator', stageBench, { steps: true });

selectorContract('the simulator', async () => {
  const log = join(folderWith(), 'log.jsonl');
  const wheel = 'filterWheel: { device: unit, filters: { first: 1, second: 2 } }';
  const { device, end } = await simulated(`${wheel}\nsimulation: { log: ${JSON.stringify(log)} }`);
  const entries = () =>
    readFileSync(log, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  return {
    selector: device,
    truth: () => entries().findLast(({ command }) => command === 'select')?.to ?? 'first',
    end,
  };
});

instrumentContract('the simulator', async () => ({ instrument: (await simulated('')).device }));

cameraContract('the simulator', async ({ drop }) => {
  const { device, world } = await simulated(`camera: { device: unit, width: 64, height: 48 }
sweep: { device: daq, sampleRate: 1000, duration: 0.2, camera: { line: ctr0, delay: 10, width: 1 } }
simulation: { faults: [${drop === undefined ? '' : `{ device: unit, fault: drop-frame, after: ${drop} }`}] }`);
  return { camera: device, pulse: () => world.pulses.next('ctr0') };
});

daqContract('the simulator', async () => {
  const { device, world } = await simulated(
    'sweep: { device: unit, sampleRate: 1000, duration: 0.2 }',
    new RealClock(),
  );
  const pulses = [];
  world.pulses.subscribe((line) => pulses.push(line));
  const numbers = (map) => Object.fromEntries([...map].map(([line, value]) => [line, Number(value)]));
  return { daq: device, truth: () => ({ lines: numbers(world.lines), volts: numbers(world.volts), pulses }) };
});
