import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { scopeflow } from '../support/cli.js';
import { folderWith } from '../support/folders.js';
import { ours, timed } from './race.js';

const FRAMES = Number(process.env.SCOPEFLOW_BENCH_FRAMES ?? 2000);
const FRAME_BYTES = 2048 * 2048 * 2;

const folder = folderWith({
  // It hands out one frame of noise again and again, so all the time is the sequencer's and the writer's.
  'camera.mjs': `import { randomFillSync } from 'node:crypto';
import { cameraFrame, defineDriver } from 'scopeflow';
export const drivers = [defineDriver({ name: 'free', kind: 'camera', summary: 'Costs nothing.', settings: {}, async open() {
  const frame = cameraFrame(randomFillSync(new Uint16Array(2048 * 2048)), 2048);
  return { identity: 'free', arm: async (setup) => setup, next: async () => frame.retain(), async disarm() {}, async close() {} };
} })];`,
  'rig.yaml': `scopeflowRig: 1
name: bench
plugins: [./camera.mjs]
devices: { cam: { driver: free }, stage: { driver: simulated }, daq: { driver: simulated } }
camera: { device: cam, width: 2048, height: 2048 }
axes: { z: { device: stage, axis: Z, min: 0, max: 10000, speed: 1000000 } }
lasers: { 488 nm: { enable: Dev1/port0/line0, level: Dev1/ao0, maxVolts: 5 } }
sweep: { device: daq, sampleRate: 1000000, duration: 0.001, camera: { line: /Dev1/ctr0, delay: 10, width: 1 } }
defaults: { exposure: 0.001 }`,
  'graph.yaml': `scopeflow: 1
params: { file: { type: path } }
nodes:
  plan: { type: plan.stack, with: { zStart: 1, zEnd: ${FRAMES}, zStep: 1 } }
  stacks: { type: acquire.stacks, in: { table: plan }, with: { path: '\${file}' } }`,
});

const acquire = (file: string) =>
  ours('run', 'graph.yaml', '--rig', 'rig.yaml', '--allow-plugins', '--set', `file=${file}`);
const entrants = {
  'dd conv=fsync': {
    file: 'out/a',
    command: ['dd', 'if=/dev/zero', 'of=out/a', `bs=${FRAME_BYTES}`, `count=${FRAMES}`, 'conv=fsync'],
  },
  'OME-TIFF': { file: 'out/a.ome.tif', command: acquire('out/a.ome.tif') },
  'OME-Zarr': { file: 'out/a.ome.zarr', command: acquire('out/a.ome.zarr') },
};

const framesIn = (file: string): number =>
  file.includes('.')
    ? JSON.parse(scopeflow(folder, 'info', file, '--json').stdout).series[0].shape[2]
    : statSync(join(folder, file)).size / FRAME_BYTES;

console.log(`\nAcquire ${FRAMES} frames of 2048 × 2048, flushed to the disk`);
for (let round = 1; round <= Number(process.env.SCOPEFLOW_BENCH_ROUNDS ?? 2); round++) {
  let floor: number | undefined;
  for (const [name, { file, command }] of Object.entries(entrants)) {
    const { seconds, megabytes } = timed(command, folder);
    floor ??= seconds;
    const rate = ((FRAMES * FRAME_BYTES) / seconds / 1e6).toFixed(0).padStart(5);
    const share = ((100 * floor) / seconds).toFixed(0).padStart(4);
    console.log(
      `  round ${round}  ${name.padEnd(16)}${rate} MB/s ${share} % of dd ${megabytes.toFixed(0).padStart(5)} MB  ${FRAMES - framesIn(file)} lost`,
    );
  }
}
rmSync(join(folder, 'out'), { recursive: true });
