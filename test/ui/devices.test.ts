import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it } from '@jest/globals';
import { stringify } from 'yaml';
import { lockRig } from '../../hardware/microscope/lock.js';
import { CLI, scopeflow } from '../support/cli.js';
import { describeWithPtys, startEmulator } from '../support/emulators/start.js';
import { folderWith, ROOT } from '../support/folders.js';

/** Leaves this process free to answer as the emulators. */
function run(cwd: string, ...words: string[]): Promise<{ status: unknown; stdout: string; stderr: string }> {
  return new Promise((resolve) =>
    execFile(process.execPath, [CLI, ...words], { cwd }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    ),
  );
}

const rigFile = (parts) => stringify({ scopeflowRig: 1, name: 'Bench', ...parts });

it('lists the serial ports', () => {
  const { status, stdout } = scopeflow(ROOT, 'devices', '--json');
  expect([status, JSON.parse(stdout)]).toEqual([
    0,
    { ok: true, ports: expect.any(Array), adapters: expect.any(Array) },
  ]);
});

it('leaves a rig alone that another process has', () => {
  const folder = folderWith({ 'rig.yaml': rigFile({ devices: { aux: { driver: 'simulated' } } }) });
  using _lock = lockRig(join(folder, 'rig.yaml'));
  const { status, stderr } = scopeflow(folder, 'devices', '--rig', 'rig.yaml');
  expect([status, stderr]).toEqual([1, expect.stringContaining(`in use by process ${process.pid}`)]);
});

describeWithPtys('with emulated devices', () => {
  const started = [];
  afterEach(async () => {
    for (const { stop } of started.splice(0)) await stop();
  });
  async function start(driver, settings = {}) {
    started.push(await startEmulator(driver));
    return [started.at(-1).emulator, { driver, port: started.at(-1).port, timeout: 60, ...settings }];
  }

  it('tells what and where each device is, moves none, and goes on past those that fail', async () => {
    const [pi, stage] = await start('pi-gcs', { reference: 'switch' });
    const [tiger, focus] = await start('asi-tiger');
    const [bus, servo] = await start('dynamixel');
    pi.unreferenced.add('1');
    pi.motors[1].halt(1.5);
    pi.motors[2].halt(45);
    tiger.tamper = (reply, command) => (command.startsWith('W') ? ':N-5\r\n' : reply);
    const range = { min: -9000, max: 9000 };
    const folder = folderWith({
      'rig.yaml': rigFile({
        devices: { wheel: { driver: 'ludl', port: join(folderWith(), 'gone') }, focus, stage, servo },
        axes: {
          x: { device: 'stage', axis: '1', ...range },
          rot: { device: 'stage', axis: '2', ...range },
          f: { device: 'focus', axis: 'Z', ...range },
        },
        zoom: {
          device: 'servo',
          zooms: { '1x': { position: 9, pixelSize: 2 }, '2x': { position: 2050, pixelSize: 1 } },
        },
      }),
    });

    const json = await run(folder, 'devices', '--rig', 'rig.yaml', '--json');
    expect(JSON.parse(json.stdout)).toMatchObject({
      ok: false,
      rig: 'Bench',
      devices: [
        { name: 'wheel', driver: 'ludl', ok: false, error: expect.stringMatching(/^device "wheel".*no such port/) },
        { name: 'focus', ok: false, identity: expect.stringMatching(/TIGER/), error: expect.stringMatching(/N-5/) },
        { name: 'stage', kind: 'stage', ok: true, position: { x: 1500, rot: 45 } },
        { name: 'servo', ok: true, identity: 'Dynamixel MX-28, id 1', position: '2x' },
      ],
    });
    const { status, stdout, stderr } = await run(folder, 'devices', '--rig', 'rig.yaml');
    expect([json.status, status]).toEqual([1, 1]);
    expect(stdout).toMatch(/^ +wheel +ludl +FAILED\n.*\n +stage +pi-gcs +ok +.*C-884.*\n +x 1500 µm, rot 45°$/m);
    expect(stderr).toMatch(/^warning: device "stage".*unreferenced.*\nerror: device "wheel".*\nerror: device "focus"/);
    expect([pi.motors[1].target, bus.servos[1].motor.target]).toEqual([1.5, 2048]);
  });

  it('stops a search for the reference on Ctrl-C', async () => {
    const [pi, stage] = await start('pi-gcs', { reference: 'switch' });
    pi.unreferenced.add('1');
    pi.isJammed = true;
    const cwd = folderWith({
      'graph.yaml': 'scopeflow: 1\nnodes: { where: { type: stage.position } }\noutputs: { x: where.x }',
      'rig.yaml': rigFile({ devices: { stage }, axes: { x: { device: 'stage', axis: '1', min: 0, max: 500 } } }),
    });
    const child = spawn(process.execPath, [CLI, 'run', 'graph.yaml', '--rig', 'rig.yaml'], { cwd, stdio: 'ignore' });
    void pi.hears(/^FRF 1/).then(() => child.kill('SIGINT'));
    expect([(await once(child, 'exit'))[0], pi.commands.at(-2), pi.motors[1].isMoving]).toEqual([130, 'STP', false]);
  });

  it("moves a stage with the graph of the manual's check-list", async () => {
    const [tiger, stage] = await start('asi-tiger', { pollInterval: 0 });
    tiger.motors.X.halt(70);
    const folder = folderWith({
      'nudge.yaml': /```yaml\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/first-connection.md'), 'utf8'))[1],
      'rig.yaml': rigFile({ devices: { stage }, axes: { x: { device: 'stage', axis: 'X', min: 0, max: 500 } } }),
    });
    expect(await run(folder, 'run', 'nudge.yaml', '--rig', 'rig.yaml')).toMatchObject({ status: 0 });
    expect(tiger.motors.X.position).toBe(1070);
  });
});

describe("a plug-in's driver", () => {
  const PLUGIN = `import { readFileSync, writeFileSync } from 'node:fs';
import { defineDriver, param } from 'scopeflow';

export const drivers = [
  defineDriver({
    name: 'lab-wheel',
    kind: 'selector',
    summary: 'Keeps its slot in a file.',
    settings: { file: param.text({ required: true, help: 'Where' }) },
    open: async ({ file }, { positions }) => ({
      identity: 'Lab wheel 1.0',
      select: async (name) => writeFileSync(file, String(positions.get(name))),
      selected: async () => [...positions].find(([, slot]) => slot === Number(readFileSync(file)))?.[0],
      close: async () => {},
    }),
  }),
];`;
  const bench = (files = {}) =>
    folderWith({
      'lab.js': PLUGIN,
      'rig.yaml': rigFile({
        plugins: ['./lab.js'],
        devices: { wheel: { driver: 'lab-wheel', file: 'slot.txt' } },
        filterWheel: { device: 'wheel', filters: { Empty: 1, Green: 5 } },
      }),
      'graph.yaml': 'scopeflow: 1\nnodes: { set: { type: filter-wheel.set, with: { filter: Green } } }',
      ...files,
    });

  it('serves run and devices, and only with --allow-plugins', () => {
    const folder = bench({ 'slot.txt': '1' });
    const refused = scopeflow(folder, 'devices', '--rig', 'rig.yaml');
    expect([refused.status, refused.stderr]).toEqual([2, expect.stringContaining('--allow-plugins')]);
    expect(scopeflow(folder, 'run', 'graph.yaml', '--rig', 'rig.yaml', '--allow-plugins')).toMatchObject({ status: 0 });
    expect(readFileSync(join(folder, 'slot.txt'), 'utf8')).toBe('5');
    const { status, stdout } = scopeflow(folder, 'devices', '--rig', 'rig.yaml', '--allow-plugins');
    expect([status, stdout]).toEqual([0, expect.stringMatching(/wheel +lab-wheel +ok +Lab wheel 1.0\n +at Green\n/)]);
  });

  it('has its device named in an error of its own', () => {
    const { status, stderr } = scopeflow(bench(), 'devices', '--rig', 'rig.yaml', '--allow-plugins');
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: device "wheel": ENOENT/)]);
  });
});
