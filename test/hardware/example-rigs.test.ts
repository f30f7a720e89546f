import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it } from '@jest/globals';
import { Ajv } from 'ajv';
import { parse, stringify } from 'yaml';
import { YamlSource } from '../../engine/graph/yaml-source.js';
import { etlTableOf, etlValuesFor } from '../../hardware/rig/etl-table.js';
import { checkRig } from '../../hardware/rig/read.js';
import { bundledGraphs } from '../../ui/bundled.js';
import { CLI } from '../support/cli.js';
import { DynamixelEmulator } from '../support/emulators/dynamixel.js';
import { hasPtys, startEmulator } from '../support/emulators/start.js';
import { folderWith, ROOT } from '../support/folders.js';
import { buildStandIns, hasStandIns, NATIVE_DRIVERS } from '../support/stand-ins.js';
import { loaded } from '../support/stored.js';
import { describeIf } from '../support/suites.js';

const FOLDER = join(ROOT, 'graphs', 'rigs');
const files = readdirSync(FOLDER).filter((file) => file.endsWith('.yaml'));

it('keeps the example rigs out of the bundled graphs', () => {
  expect(files).toEqual(['benchtop.yaml', 'mesospim.yaml']);
  expect(bundledGraphs().filter((name) => /rigs|benchtop|mesospim/.test(name))).toEqual([]);
});

describe.each(files)('%s', (file) => {
  const text = readFileSync(join(FOLDER, file), 'utf8');
  const read = (source = text) => checkRig(new YamlSource(join(FOLDER, file), source));

  it('fits the published schema', () => {
    const schema = JSON.parse(readFileSync(join(ROOT, 'schemas/rig.schema.json'), 'utf8'));
    const validate = new Ajv({ strict: false, code: { optimize: false } }).compile(schema);
    validate(parse(text));
    expect(validate.errors).toBeNull();
  });

  it('is a valid rig, also with its optional lines', async () => {
    const { devices, axes } = await read(text.replace(/# (aux|stage):/g, '$1:'));
    expect([devices.size >= 5, Object.keys(axes)]).toEqual([true, ['x', 'y', 'z', 'f', 'rot']]);
  });

  it("has ETL values within the lenses' range for every laser and zoom", async () => {
    const rig = await read();
    const table = await etlTableOf(rig);
    const ends = [...rig.lasers.keys()].flatMap((laser) =>
      [...rig.zoom.zooms.keys()].flatMap((zoom) => {
        const volts = etlValuesFor(rig, table, { laser, zoom });
        return ['l', 'r'].flatMap((arm) =>
          [-1, 1].map((way) => volts[`etl_${arm}_offset`] + way * volts[`etl_${arm}_amplitude`]),
        );
      }),
    );
    expect([ends.length, ends.filter((end) => !(end >= 0 && end <= 5))]).toEqual([48, []]);
  });

  it('reads its sensor out within a sweep', async () => {
    const { camera, sweep, defaults } = await read();
    const rows = camera.rotate % 180 === 0 ? camera.height : camera.width;
    const end = (sweep.camera.delay / 100) * sweep.duration + rows * camera.lineTime + defaults.exposure;
    expect(end).toBeLessThanOrEqual(sweep.duration);
  });
});

describeIf(
  hasPtys && hasStandIns,
  'socat, cc, serialport and koffi',
  'acquire-tiles on emulators and stand-ins',
  () => {
    const started = [];
    afterEach(async () => {
      for (const { stop } of started.splice(0)) await stop();
    });

    /** Starts the command line on 2 × 2 tiles of 3 planes. The rig is the example's, with a small frame and a short sweep. */
    async function acquire(file: string, settings: Record<string, number> = {}, duration = 0.02) {
      const rig = parse(readFileSync(join(FOLDER, file), 'utf8'));
      const standIns = buildStandIns();
      standIns.set(settings);
      const emulators = {};
      for (const [name, device] of Object.entries(rig.devices)) {
        Object.assign(device, { timeout: 60, pollInterval: 0 });
        if (NATIVE_DRIVERS.includes(device.driver)) device.library = standIns.library;
        else {
          started.push(
            await startEmulator(device.driver === 'dynamixel' ? new DynamixelEmulator([device.id]) : device.driver),
          );
          Object.assign(device, { port: started.at(-1).port, settle: 0 });
          emulators[name] = started.at(-1).emulator;
        }
      }
      Object.assign(rig.camera, { width: 48, height: 64 });
      Object.assign(rig.sweep, { duration, sampleRate: 1000 / duration });
      rig.sweep.etl.table = join(FOLDER, rig.sweep.etl.table);
      Object.assign(rig.defaults, { filter: '515LP', zoom: '2x' });
      const folder = folderWith({ 'rig.yaml': stringify(rig) });
      const values = { out: 'out', xStart: 100, xEnd: 150, yStart: 200, yEnd: 250, zEnd: 50 };
      const words = Object.entries(values).flatMap(([name, value]) => ['--set', `${name}=${value}`]);
      const child = spawn(process.execPath, [CLI, 'run', 'acquire-tiles', '--rig', 'rig.yaml', ...words], {
        cwd: folder,
      });
      let stderr = '';
      child.stderr.on('data', (text) => (stderr += text));
      child.stdout.resume();
      const ended = once(child, 'close').then(([status]) => ({ status, stderr }));
      const tiles = () =>
        readdirSync(join(folder, 'out', 'tiles'))
          .filter((name) => name.endsWith('.ome.tif'))
          .map((name) => join(folder, 'out', 'tiles', name));
      return { rig, standIns, emulators, folder, child, ended, tiles };
    }

    function expectDarkAndReleased({ rig, standIns }) {
      const lasers = Object.values(rig.lasers);
      const [lines, volts] = ['line', 'volts'].map(standIns.latest);
      const switches = [...lasers.map(({ enable }) => enable), ...Object.values(rig.shutters)];
      expect(switches.map((line) => lines[line])).toEqual([0, 0, 0, 0, 0, 0]);
      expect(lasers.map(({ level }) => volts[level])).toEqual([0, 0, 0, 0]);
      expect(standIns.faults()).toEqual([]);
    }

    it.each(files)('takes and stitches every plane on %s, each in the light of one laser', async (file) => {
      const session = await acquire(file);
      const { rig, standIns, emulators, folder, ended, tiles } = session;
      expect(await ended).toMatchObject({ status: 0, stderr: expect.not.stringContaining('simulated') });
      expectDarkAndReleased(session);

      const lines = {};
      const highAtPulses = standIns.log().flatMap(([kind, line, level]) => {
        if (kind === 'line') lines[line] = level === '1';
        return kind === 'pulse'
          ? [
              Object.keys(lines)
                .filter((name) => lines[name])
                .sort(),
            ]
          : [];
      });
      expect(highAtPulses).toEqual(Array(12).fill([rig.shutters.left, rig.lasers['488 nm'].enable]));

      const size = rig.zoom.zooms['2x'].pixelSize;
      expect(tiles()).toHaveLength(4);
      for (const path of tiles()) {
        const { shape, pixelSize, metadata, pixels } = await loaded(path);
        expect([shape, pixelSize, metadata.Status]).toMatchObject([
          { z: 3, y: 64, x: 48 },
          { x: size, z: 10 },
          'complete',
        ]);
        // The highest pixel is the sensor's last, and the stand-in adds 1000 for each frame.
        const highest = [0, 1, 2].map((z) => Math.max(...pixels.slice(z * 64 * 48, (z + 1) * 64 * 48)));
        expect(highest).toEqual([0, 1, 2].map((z) => 95 + 200 * 71 + 1000 * z));
        expect(readFileSync(`${path}_meta.txt`, 'utf8')).toMatch(/\[z_planes\] 3\r?\n/);
      }
      const { shape } = await loaded(join(folder, 'out', 'stitched.ome.tif'));
      expect([shape.z, shape.y > 64, shape.x > 48]).toEqual([3, true, true]);

      // Back at the first plane, in the controller's own units.
      const { motors } = emulators[rig.axes.x.device];
      const scale = file === 'benchtop.yaml' ? 10 : 0.001;
      const position = ['x', 'y', 'z'].map((axis) => Math.round(motors[rig.axes[axis].axis].position / scale));
      expect(position).toEqual([100, 200, 30]);
      const slot = file === 'benchtop.yaml' ? standIns.latest('slot').wheel : emulators.wheel.wheels.M.position;
      expect(slot).toBe(rig.filterWheel.filters['515LP']);
    });

    it('stops at a frame that the camera lost, dark, and keeps the planes before it', async () => {
      const session = await acquire('mesospim.yaml', { drop: 2 });
      const { status, stderr } = await session.ended;
      expect([status, stderr]).toEqual([1, expect.stringMatching(/device "cam": frame 2: it was lost/)]);
      expectDarkAndReleased(session);
      expect(await Promise.all(session.tiles().map((path) => loaded(path)))).toMatchObject([
        { shape: { z: 2 }, metadata: { Status: 'failed' } },
      ]);
    });

    it('goes dark on Ctrl-C in the middle of a sweep', async () => {
      const session = await acquire('benchtop.yaml', {}, 1000);
      await Promise.race([session.standIns.hears('DAQmxWaitUntilTaskDone'), session.ended]);
      expect(session.standIns.latest('volts')[session.rig.lasers['488 nm'].level]).toBe(0.5);
      session.child.kill('SIGINT');
      expect((await session.ended).status).toBe(130);
      expectDarkAndReleased(session);
      expect(session.tiles()).toEqual([]);
    });
  },
);
