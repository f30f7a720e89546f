import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { VirtualClock } from '../../hardware/devices/clock.js';
import { YamlSource } from '../../engine/graph/yaml-source.js';
import { checkRig } from '../../hardware/rig/read.js';
import { Simulator } from '../../hardware/simulator/simulator.js';
import { folderWith } from '../support/folders.js';
import { instrumentContract } from './contracts/instrument.js';
import { selectorContract } from './contracts/selector.js';
import { stageContract } from './contracts/stage.js';

async function simulated(parts: string) {
  const text = `scopeflowRig: 1\ndevices: { unit: { driver: simulated }, daq: { driver: simulated } }\n${parts}`;
  const rig = await checkRig(new YamlSource('rig.yaml', text));
  const simulator = new Simulator(rig, new VirtualClock());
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
