import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, it } from '@jest/globals';
import { stringify } from 'yaml';
import { batchOf, reading, resultsIn, saving, TABLES, workshop } from '../../support/batches.js';
import { CLI, scopeflow } from '../../support/cli.js';
import { filesBelow } from '../../support/folders.js';
import { noise } from '../../support/seeded.js';
import { describeIf } from '../../support/suites.js';

const yaml = (graph) => stringify({ scopeflow: 1, ...graph });

function start(folder, ...words) {
  const child = spawn(process.execPath, [CLI, ...words], { cwd: folder });
  const said = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) child[stream].on('data', (text) => (said[stream] += text));
  const ended = once(child, 'close').then(([status]) => ({ status, ...said }));
  const until = async (isReached) => {
    while (!isReached(said) && child.exitCode === null) await sleep(2);
  };
  return { child, ended, until };
}

describe('a batch gives the same bytes as an undisturbed run on one thread', () => {
  const COUNT = 24;
  const nodes = {
    read: { type: 'image.read', with: { path: 'in' } },
    small: { type: 'image.bin', in: { image: 'read' }, with: { factor: 8 } },
    tiff: { type: 'image.write', in: { image: 'small' }, with: { path: 'out/{name}.ome.tif' } },
    zarr: {
      type: 'image.write',
      in: { image: 'small' },
      with: { path: 'out/stores/{name}.zarr', compression: 'none' },
    },
    measured: { type: 'measure.statistics', in: { image: 'read' } },
    table: saving('measured', 'out/all.csv'),
  };
  const shop = workshop({ 'g.yaml': yaml({ nodes, outputs: { measured: 'measured' } }) });
  const run = async (...words) => {
    const { status, stdout, stderr } = await start(shop.folder, 'run', 'g.yaml', '--json', ...words).ended;
    expect([status, stderr.replace(/^.*%.*\n/gm, '')]).toEqual([0, '']);
    return JSON.parse(stdout);
  };
  const harvest = ({ outputs }) => {
    const results = { outputs, files: resultsIn(shop.path('out'), 'base64') };
    expect(filesBelow(shop.path('out')).filter((file) => file.includes('.partial'))).toEqual([]);
    rmSync(shop.path('out'), { recursive: true });
    return results;
  };
  let undisturbed;
  beforeAll(async () => {
    // Wide enough to go to the workers.
    const film = { type: 'image.simulate', with: { width: 400, height: 250, frames: COUNT } };
    const frames = { type: 'image.split', in: { image: 'film' } };
    await shop.run({
      nodes: { film, frames, save: { type: 'image.write', in: { image: 'frames' }, with: { path: 'in/{t}.npy' } } },
    });
    undisturbed = harvest(await run('--threads', '1'));
    expect(undisturbed.outputs.measured).toHaveLength(COUNT);
  });

  it('when it is killed at random moments and resumed, on four threads', async () => {
    const count = () => (existsSync(shop.path('out')) ? readdirSync(shop.path('out')).length : 0);
    for (const more of noise(3, 8, 1, 7)) {
      const enough = count() + more;
      const { child, ended, until } = start(shop.folder, 'run', 'g.yaml', '--threads', '4');
      await until(() => count() >= enough);
      child.kill('SIGKILL');
      await ended;
    }
    const result = await run('--threads', '4');
    expect(result.items.upToDate).toBeGreaterThan(0);
    expect(harvest(result)).toEqual(undisturbed);
  });

  it('in three shards at once', async () => {
    const shards = await Promise.all([1, 2, 3].map((index) => run('--shard', `${index}/3`, '--threads', '1')));
    expect(shards.map(({ items, left }) => [items.done, left[0].file.replace('\\', '/')])).toEqual(
      [8, 8, 8].map((done) => [done, 'out/all.csv']),
    );
    const result = await run();
    expect(result.items).toEqual({ done: 0, upToDate: COUNT, failed: 0 });
    expect(harvest(result)).toEqual(undisturbed);
  });

  it('after two runs with different parameters were aimed at its folder at once', async () => {
    await Promise.all([8, 4].map((factor) => run('--set', `small.factor=${factor}`, '--threads', '1')));
    expect(harvest(await run())).toEqual(undisturbed);
  });
});

describe('the command line', () => {
  const COPY = yaml({
    nodes: { read: reading('in/*.csv'), each: saving('read', 'out/{name}.csv'), all: saving('read', 'out/all.ecsv') },
  });

  it('lists a bad file at the end, says what is then out of date, and what a shard leaves', () => {
    const shop = workshop({ ...TABLES, 'in/b.csv': 'v\n"open', 'g.yaml': COPY });
    const failed = scopeflow(shop.folder, 'run', 'g.yaml', '--keep-going');
    expect([failed.status, failed.stderr]).toEqual([
      1,
      expect.stringMatching(/error: node "read": in.b.csv: .*\n2 items done, 1 failed\n$/),
    ]);
    expect(scopeflow(shop.folder, 'run', 'g.yaml', '--dry-run', '--shard', '2/3').stdout.replaceAll('\\', '/')).toBe(
      'would run node "read" for name=b (no value is stored for these inputs and parameters)\n' +
        'would write out/b.csv (new)\n' +
        'left for a run without --shard, once all shards are done: out/all.ecsv\n',
    );
  });

  it('says how a table was made, and makes it again from the same files though more have come', async () => {
    const shop = workshop({ ...TABLES, 'g.yaml': COPY });
    scopeflow(shop.folder, 'run', 'g.yaml');
    renameSync(shop.path('out/all.ecsv'), shop.path('kept.ecsv'));
    for (const gone of ['out', 'g.yaml']) rmSync(shop.path(gone), { recursive: true });
    expect(scopeflow(shop.folder, 'info', 'kept.ecsv').stdout).toMatch(
      /3 rows[^]*node "all" of g.yaml[^]*in.c.csv \(4 bytes[^]*type: table.read/,
    );
    shop.write('in/d.csv', 'v\n4\n');
    shop.write('in/a.csv', 'v\n7\n');
    const { status, stderr } = scopeflow(shop.folder, 'run', 'kept.ecsv', '--set', 'out=again');
    expect([status, stderr]).toEqual([0, expect.stringMatching(/^warning: .*inputs have changed.*: in.a.csv\n$/)]);
    expect(resultsIn(shop.path('again'))).toEqual({ 'all.ecsv': expect.stringMatching(/\na 7\nb 2\nc 3\n$/) });
    expect(scopeflow(shop.folder, 'run', 'in/a.csv')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/not a graph.*does not say how/),
    });
  });
});

describeIf(process.platform !== 'win32', 'signals', 'run --watch', () => {
  it('starts on an empty folder, takes a file that comes, and ends on Ctrl+C', async () => {
    const { read, each } = batchOf({ each: saving('read', 'out/{name}.csv') }).nodes;
    const shop = workshop({ 'g.yaml': yaml({ nodes: { read, each } }), 'in/notes.txt': '' });
    const { child, ended, until } = start(shop.folder, 'run', 'g.yaml', '--watch', '--settle', '0.1');
    await until(({ stderr }) => stderr.includes('waiting'));
    writeFileSync(shop.path('in/a.csv'), 'v\n1\n');
    await until(({ stdout }) => stdout.includes('\n'));
    child.kill('SIGINT');
    expect(await ended).toMatchObject({ status: 130, stdout: 'wrote out/a.csv\n' });
    expect(filesBelow(shop.path('out'))).toEqual(['.scopeflow/a.csv.json', 'a.csv']);
  });
});
