import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from '@jest/globals';
import { Ajv } from 'ajv';
import fc from 'fast-check';
import { parse } from 'yaml';
import { ScopeflowError } from '../../../engine/errors.js';
import { YamlSource } from '../../../engine/graph/yaml-source.js';
import { integer, text } from '../../../engine/node/params.js';
import { defineDriver } from '../../../hardware/devices/driver.js';
import { checkRig, readRig } from '../../../hardware/rig/read.js';
import { SIMULATED_RIG } from '../../../hardware/rig/simulated.js';
import { scopeflow } from '../../support/cli.js';
import { folderWith, ROOT } from '../../support/folders.js';
import { rigFileWith, rigWith } from '../../support/rigs.js';

const wheel = defineDriver({
  name: 'test-wheel',
  kind: 'selector',
  summary: '',
  settings: { port: text({ required: true, help: '' }), speed: integer({ default: 3, maximum: 7, help: '' }) },
  check(_, { positions }) {
    for (const [name, slot] of positions) if (Number(slot) > 9) throw new ScopeflowError(`no slot ${slot} for ${name}`);
  },
  open: () => Promise.reject(new Error('reading a rig must open nothing')),
});

const problemsOf = (file: string) =>
  readRig(file, [wheel]).then(
    () => [],
    (error) => error.problems.map(({ line, column, message }) => `${line}:${column} ${message}`),
  );

const EXAMPLE = /```yaml\n(# yaml-language-server[^`]*)```/.exec(readFileSync(join(ROOT, 'docs/rigs.md'), 'utf8'))![1];

it('has a simulated rig that passes the check of any other', async () => {
  const [builtIn, checked] = [await readRig(undefined), await rigWith(SIMULATED_RIG)];
  expect({ ...checked, file: undefined }).toEqual(builtIn);
  expect([...builtIn.devices.values()].map(({ name, kind }) => `${name} ${kind}`)).toEqual([
    'cam camera',
    'tiger stage',
    'wheel selector',
    'turret selector',
    'daq daq',
    'aux instrument',
  ]);
  expect(builtIn.axes.rot?.tolerance).toBe(0.1);
  expect(builtIn.devices.get('turret')?.positions.get('2x')).toBe('B');
});

it("takes the manual's example with every device simulated, and finds its ETL table beside it", async () => {
  const rig = await rigWith(EXAMPLE.replace(/driver: [\w-]+/g, 'driver: simulated'));
  expect(rig.sweep?.etl.table).toBe(join(dirname(rig.file!), 'ETL-parameters.csv'));
  expect(rig.camera).toMatchObject({ width: 2960, height: 5056, rotate: 90, flipY: false });
});

it('does without any part', async () => {
  const rig = await rigWith('scopeflowRig: 1\nlasers:\ncamera:\n');
  expect(rig).toMatchObject({ name: 'rig', camera: undefined, sweep: undefined, axes: {} });
  expect(rig.defaults).toEqual({ laser: '', intensity: 10, filter: '', zoom: '', side: 'left', exposure: 0.02 });
});

it('keeps names that look like numbers as written and in order, and starts with the first of each', async () => {
  const rig = await rigWith(`scopeflowRig: 1
devices: { c: { driver: simulated } }
axes: { z: { device: c, axis: 1, min: 0, max: 1 } }
filterWheel: { filters: { 594: 1, 515: 2, constructor: 3 } }
zoom: { zooms: { 2: { pixelSize: 1 }, 1.0: { pixelSize: 2 } } }
defaults: { zoom: 1.0 }`);
  expect([...rig.filterWheel!.filters.keys()]).toEqual(['594', '515', 'constructor']);
  expect(rig.defaults).toMatchObject({ filter: '594', zoom: '1.0' });
  expect(rig.axes.z?.axis).toBe('1');
});

it('gives a driver its settings with their defaults, and its share of the rig', async () => {
  const file = rigFileWith((rig) => (rig.devices.wheel = { driver: 'test-wheel', port: 'COM3' }));
  const device = (await readRig(file, [wheel])).devices.get('wheel');
  expect(device).toMatchObject({ driver: wheel, kind: 'selector', settings: { port: 'COM3', speed: 3 } });
  expect([...device!.positions.values()]).toEqual([1, 2, 3, 4]);
});

it('reports every problem at once, each at its place', async () => {
  const file = rigFileWith(`scopeflowRig: 1
devices:
  wheel: { driver: test-wheel, speed: 9, prot: COM3 }
  card: { driver: simulatd }
camera: { device: wheel, width: wide, height: 10 }
axes:
  x: { device: stage, axis: X, min: 5, max: .inf }
defaults: { filter: GFP }`);
  expect(await problemsOf(file)).toEqual([
    '3:3 device "wheel": the driver test-wheel needs "port"',
    expect.stringMatching(/^3:39 device "wheel": parameter "speed" must be .* at most 7, but is 9/),
    '3:42 device "wheel": unknown setting "prot"; did you mean "port"?',
    expect.stringMatching(/^4:19 .*unknown driver "simulatd"; did you mean "simulated"/),
    expect.stringMatching(/^5:19 "camera.device" must be a camera, but "wheel" is a filter wheel/),
    expect.stringMatching(/^5:33 "camera.width" must be a whole number/),
    expect.stringMatching(/^7:16 "axes.x.device" is not declared/),
    '7:45 "axes.x.max" must be a finite number, but is Infinity',
    expect.stringMatching(/^8:21 "defaults.filter" is not in the rig/),
  ]);
});

const real = { driver: 'test-wheel', port: 'COM3' };
it.each<[string, (rig) => unknown, RegExp]>([
  ['a line used twice, however spelt', (rig) => (rig.shutters.left = '/dev1/AO4'), /used twice: "lasers.405 nm.level"/],
  ['a range of lines', (rig) => (rig.shutters.left = 'Dev1/port0/line0:1'), /one line/],
  ['an axis used twice', (rig) => (rig.axes.f.axis = 'z'), /axis Z of "tiger", which is z already/],
  ['limits the wrong way round', (rig) => (rig.axes.rot.min = 400), /above "max"/],
  ['a missing limit', (rig) => delete rig.axes.y.max, /"axes.y" needs "max"/],
  ['a place beyond the limits', (rig) => (rig.places.load.y = -60000), /outside the limits of y/],
  ['a retreat without an axis', (rig) => delete rig.axes.f, /exchangeFocus" needs the axis f/],
  ['one device for the wheel and the zoom', (rig) => (rig.zoom.device = 'wheel'), /"filterWheel" has already/],
  ['lasers without a card', (rig) => delete rig.sweep && delete rig.shutters, /"lasers" needs a card/],
  ['two kinds of shutters', (rig) => (rig.shutters.main = 'Dev1/port0/line7'), /or else both "main" and "switch"/],
  ['a ramp longer than the sweep', (rig) => (rig.sweep.etl.left.rise = 95), /105 %/],
  ['a trigger too short to be played', (rig) => (rig.sweep.camera.width = 0.001), /less than one sample/],
  ['an exposure in milliseconds', (rig) => (rig.defaults.exposure = 20), /longer than the sweep/],
  ['a side without a shutter', (rig) => delete rig.shutters.left, /unknown side "left"/],
  ['a fault of no device', (rig) => (rig.simulation = { faults: [{ device: 'can', fault: 'stall' }] }), /mean "cam"/],
  [
    'a slot that the driver cannot send',
    (rig) => (rig.devices.wheel = real) && (rig.filterWheel.filters.X = 12),
    /slot 12/,
  ],
  [
    'a zoom without its position',
    (rig) => (rig.devices.turret = real) && delete rig.zoom.zooms['2x'].position,
    /"position"/,
  ],
  ['a later format', (rig) => (rig.scopeflowRig = 2), /update scopeflow/],
])('refuses %s', async (_, change, message) => {
  expect(await problemsOf(rigFileWith(change))).toEqual([expect.stringMatching(message)]);
});

it('answers any one wrong value with a rig or with problems, never with a crash', async () => {
  const pathsIn = (value): string[][] =>
    Object.entries(value instanceof Object ? value : {}).flatMap(([key, child]) => [
      [key],
      ...pathsIn(child).map((path) => [key, ...path]),
    ]);
  const whole = () => ({ ...parse(SIMULATED_RIG), simulation: { faults: [{ device: 'cam', fault: 'stall' }] } });
  const wrong = fc.constantFrom(null, undefined, '', 'x', -1, 0, 1.5, true, [], [null], {}, { a: null });
  const property = fc.asyncProperty(fc.constantFrom(...pathsIn(whole())), wrong, async (path, value) => {
    const rig = whole();
    path.slice(0, -1).reduce((part, key) => part[key], rig)[path.at(-1)!] = value;
    const outcome = await checkRig(new YamlSource('rig.yaml', JSON.stringify(rig))).catch((error) => error);
    expect(outcome.name === 'GraphError' || outcome.defaults.exposure > 0).toBe(true);
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

it('has a JSON Schema that takes the simulated rig and knows the settings of drivers', () => {
  const fits = new Ajv({ strict: false }).compile(
    JSON.parse(readFileSync(join(ROOT, 'schemas/rig.schema.json'), 'utf8')),
  );
  const withStage = (settings) => ({ scopeflowRig: 1, devices: { stage: { driver: 'asi-tiger', ...settings } } });
  expect(fits(parse(SIMULATED_RIG))).toBe(true);
  expect([{ port: 'COM5' }, {}, { port: 'COM5', baud: 1 }].map((settings) => fits(withStage(settings)))).toEqual([
    true,
    false,
    false,
  ]);
});

it('is checked by validate, and by run before anything is written', () => {
  const folder = folderWith({
    'good.yaml': 'scopeflowRig: 1\n',
    'bad.yaml': 'scopeflowRig: 1\ncamera: { device: cam, width: 1, height: 1 }\n',
    'graph.yaml': `scopeflow: 1
nodes:
  a: { type: image.simulate, with: { width: 32, height: 32 } }
  b: { type: image.write, in: { image: a }, with: { path: out.npy } }`,
  });
  const refusal = { status: 2, stderr: expect.stringMatching(/^bad.yaml:2:19: "camera.device" is not declared/) };
  expect(scopeflow(folder, 'validate', 'good.yaml', 'graph.yaml', '--rig', 'bad.yaml')).toEqual({
    ...refusal,
    stdout: 'good.yaml: valid\ngraph.yaml: valid\n',
  });
  expect(scopeflow(folder, 'run', 'graph.yaml', '--rig', 'bad.yaml')).toEqual({ ...refusal, stdout: '' });
});
