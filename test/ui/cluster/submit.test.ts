import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { divide } from '../../../ui/cluster/division.js';
import { rangesOf } from '../../../ui/cluster/slurm.js';
import { CLI } from '../../support/cli.js';
import { filesBelow, folderWith } from '../../support/folders.js';
import { graphOf, run } from '../../support/graphs.js';
import { image } from '../../support/images.js';
import { HAS_SLURM, startSlurm } from '../../support/slurm.js';
import { saved } from '../../support/stored.js';
import { describeIf } from '../../support/suites.js';

const GRAPH = `scopeflow: 1
params:
  out: { type: path, default: out }
  gain: { type: number, default: 1 }
nodes:
  read: { type: image.read, with: { path: raw } }
  scaled: { type: image.math, in: { a: read }, with: { expression: 'a * \${gain}' } }
  save: { type: image.write, in: { image: scaled }, with: { path: '\${out}/{name}.npy' } }
  unused: { type: number.math, with: { expression: a } }
  measured: { type: measure.statistics, in: { image: scaled } }
  table: { type: table.write, in: { table: measured }, with: { path: '\${out}/table.csv' } }
`;
const ODD = `a'b" $(touch hit) \`touch hit\` %j <c>\n#SBATCH --hold`;

const flat = async (value) =>
  readFileSync(
    await saved(
      image({ y: 4, x: 4 }, 'uint8', () => value),
      'a.npy',
    ),
  );

async function batchIn(folder, count) {
  mkdirSync(join(folder, 'raw'), { recursive: true });
  writeFileSync(join(folder, 'graph.yaml'), GRAPH);
  for (let n = 1; n <= count; n++) writeFileSync(join(folder, 'raw', `${n}.npy`), await flat(n));
  return folder;
}

function submitIn(cwd, env, ...words) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, 'submit', 'graph.yaml', ...words], {
    cwd,
    env,
    encoding: 'utf8',
  });
  return { status, stdout, stderr, told: words.includes('--json') && JSON.parse(stdout) };
}

describeIf(HAS_SLURM, 'Slurm and munge', 'a batch on a cluster', () => {
  let slurm;
  beforeAll(async () => void (slurm = await startSlurm()));
  afterAll(() => slurm?.stop());

  it("gives the local run's table, once its failing item is mended and that shard alone is resubmitted", async () => {
    const folder = await batchIn(join(folderWith(), ODD), 3);
    writeFileSync(join(folder, 'raw/2.npy'), 'not an image');
    writeFileSync(join(folder, 'params.yaml'), 'gain: 10\nunused.a: .nan');
    const flags = ['--params', 'params.yaml', '--set', `out=${ODD}`, '--shards', '2', '--report', 'report.html'];
    const submit = (...words) => submitIn(folder, slurm.env, ...flags, ...words);

    const first = submit('--wait');
    expect(first.stdout).toMatch(/^submitted shards 1-2 of 2, with 3 items: job \d+, and job \d+ to gather\n/);
    expect(first.stdout).toContain('3/3 items; shards: 1 done, 1 failed; gathering: skipped');
    expect(first.stderr).toMatch(/shard 2 failed; see .*shard-2\.log\n {2}node "read": raw\/2\.npy: /s);
    expect([first.status, existsSync(join(folder, ODD, 'table.csv'))]).toEqual([1, false]);

    writeFileSync(join(folder, 'raw/2.npy'), await flat(2));
    expect(submit('--wait', '--json').told).toMatchObject({ ok: true, submitted: [2], items: { total: 1 } });
    await run(GRAPH, { folder, set: { gain: 10, out: join(folder, 'local') } });
    const table = readFileSync(join(folder, ODD, 'table.csv'), 'utf8');
    expect(table).toBe(readFileSync(join(folder, 'local/table.csv'), 'utf8'));
    expect(table).toMatch(/\n1,.*,10,.*\n2,.*,20,.*\n3,.*,30,/);
    expect(readFileSync(join(folder, 'report.html'), 'utf8')).toContain('table.csv');

    expect(submit()).toMatchObject({ status: 0, stdout: 'nothing to submit: 3 items up to date\n' });
    expect(filesBelow(folder).filter((file) => file.endsWith('/hit') || file === 'hit')).toEqual([]);
  });

  it('passes its needs to Slurm, is queued once however often it is submitted, and knows a cancelled job', async () => {
    const folder = await batchIn(folderWith(), 2);
    const needs = '--partition quick --time 1:30:00 --memory 2GB --account lab --threads 2 --sbatch=--hold'.split(' ');
    const twins = [1, 2].map(() =>
      spawn(process.execPath, [CLI, 'submit', 'graph.yaml', ...needs], {
        cwd: folder,
        env: slurm.env,
        stdio: 'ignore',
      }),
    );
    await Promise.all(twins.map((twin) => once(twin, 'exit')));
    const again = submitIn(folder, { ...slurm.env, SQUEUE_STATES: 'RUNNING' }, ...needs);
    expect(again.stderr).toContain('still in the queue');
    expect(again.stdout).toContain('0/2 items; shards: 2 waiting (JobHeldUser); gathering: waiting');
    const queue = slurm.command('squeue', '--noheader', '--format=%K %P %l %m %a %c %E');
    expect(queue.trim().split('\n').sort()).toEqual([
      '1-2 quick 1:30:00 2G lab 2 (null)',
      expect.stringMatching(/^N\/A quick 1:30:00 2G lab 2 afterany:\d+_\*/),
    ]);

    slurm.command('scancel', .../"scancel (.*)"/.exec(again.stdout)[1].split(' '));
    await slurm.drain();
    const after = submitIn(folder, slurm.env, '--status');
    expect([after.status, after.stderr]).toEqual([1, expect.stringContaining('shard 1 did not finish')]);
  });

  it('passes --gpu on to its jobs', async () => {
    const folder = await batchIn(folderWith(), 1);
    // Only a job that is told to use a GPU says that it has none.
    const env = { ...slurm.env, VK_ICD_FILENAMES: 'none.json' };
    expect(submitIn(folder, env, '--gpu', 'on', '--wait').status).toBe(0);
    const log = filesBelow(folder).find((file) => file.endsWith('shard-1.log')) as string;
    expect(readFileSync(join(folder, log), 'utf8')).toContain('no GPU adapter was found');
  });

  it('stops jobs whose graph has changed while they waited', async () => {
    const folder = await batchIn(folderWith(), 1);
    const { ids } = submitIn(folder, slurm.env, '--sbatch=--hold', '--json').told;
    writeFileSync(join(folder, 'graph.yaml'), GRAPH.replace('a *', 'a +'));
    slurm.command('scontrol', 'release', `${ids.array},${ids.gather}`);
    const { status, stderr } = submitIn(folder, slurm.env, '--status', '--wait');
    expect([status, stderr]).toEqual([1, expect.stringMatching(/shard 1 failed; .*\n.* has changed since this job/)]);
    expect(existsSync(join(folder, 'out/1.npy'))).toBe(false);
  });

  it("says in Slurm's words why it was refused", async () => {
    const { status, stderr } = submitIn(await batchIn(folderWith(), 1), slurm.env, '--partition', 'none');
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: sbatch failed: invalid partition specified/)]);
  });
});

describe('submit', () => {
  it.each([
    ['{ move: { type: stage.move, with: { x: 1 } } }', 2, 'a graph with device nodes is never submitted'],
    ['{ cells: { type: image.simulate } }', 2, 'the graph writes no file'],
    [
      '{ a: { type: image.simulate }, b: { type: image.write, in: { image: a }, with: { path: a.npy } } }',
      1,
      'squeue was not found',
    ],
  ])('refuses %s', (nodes, status, words) => {
    const folder = folderWith({ 'graph.yaml': `scopeflow: 1\nnodes: ${nodes}` });
    expect(submitIn(folder, { PATH: folder })).toMatchObject({ status, stderr: expect.stringContaining(words) });
  });

  it('picks the shards that a dry run of each finds work in', async () => {
    const folder = await batchIn(folderWith(), 7);
    const setting = { folder, set: { out: join(folder, 'out') } };
    const division = async () => divide(await graphOf(GRAPH, setting), { shards: 4 }, () => {});
    expect(await division()).toMatchObject({ submitted: [1, 2, 3, 4], items: 7 });
    for (const index of [1, 3, 4]) await run(GRAPH, { ...setting, shard: { index, count: 4 } });
    writeFileSync(join(folder, 'raw/7.npy'), Buffer.concat([await flat(70), Buffer.of(0)]));
    const busy = [];
    for (const index of [1, 2, 3, 4])
      if ((await run(GRAPH, { ...setting, dryRun: true, shard: { index, count: 4 } })).plan.length) busy.push(index);
    expect(busy).toEqual([2, 3]);
    expect(await division()).toMatchObject({ submitted: busy, items: 3, gathered: [join(folder, 'out/table.csv')] });
  });

  it('writes any set of shards as ranges that stand for just those', () => {
    const expanded = (range) => {
      const [first, last = first] = range.split('-').map(Number);
      return Array.from({ length: last - first + 1 }, (_, step) => first + step);
    };
    const property = fc.property(fc.uniqueArray(fc.integer({ min: 1, max: 15 }), { minLength: 1 }), (indices) => {
      indices.sort((a, b) => a - b);
      expect(rangesOf(indices).split(',').flatMap(expanded)).toEqual(indices);
    });
    fc.assert(property);
  });
});
