// Times the nodes alone, on tables in memory and warm threads, so that neither start-up nor reading hides how they grow.
import { pool } from '../../engine/compute/pool.js';
import type { Table } from '../../engine/data/table.js';
import { Random } from '../../engine/math/random.js';
import { runNode } from '../support/graphs.js';

const FEW = Number(process.env.SCOPEFLOW_BENCH_PARTICLES ?? 20_000);
const [ROUNDS, MOST_GROWTH] = [3, 15];

/** Walkers at a mean `spacing`, with steps of σ = 1 along each axis. */
function walkers(count: number, frames: number, names: string[], spacing: number): Table {
  const random = new Random(1);
  const side = spacing * count ** (1 / names.length);
  const axes = names.map((name) => {
    const values = new Float64Array(count * frames);
    for (let i = 0; i < values.length; i++)
      values[i] = i < count ? random.between(0, side) : values[i - count] + random.normal();
    return { name, values };
  });
  return { columns: [{ name: 't', values: axes[0].values.map((_, i) => Math.floor(i / count)) }, ...axes] };
}

const TASKS = [
  ['Link 5 frames, spacing 10', 'particles.link', 'count', { memory: 1 }, 5, ['y', 'x'], 10],
  ['Link 2 crowded frames, spacing 3', 'particles.link', 'count', {}, 2, ['y', 'x'], 3],
  ['g(r) in 2-D, to 5 spacings', 'particles.pair-correlation', 'table', { rMax: 5 }, 1, ['y', 'x'], 1],
  ['g(r) in 3-D, to 2.5 spacings', 'particles.pair-correlation', 'table', { rMax: 2.5 }, 1, ['z', 'y', 'x'], 1],
] as const;

console.log(
  `\n${FEW} and ${10 * FEW} particles a frame at one density; the best of ${ROUNDS}, with CPU time in brackets`,
);
for (const [title, type, output, params, frames, names, spacing] of TASKS) {
  const tables = [FEW, 10 * FEW].map((count) => walkers(count, frames, [...names], spacing));
  const best = tables.map(() => ({ wall: Infinity, cpu: Infinity }));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [size, table] of tables.entries()) {
      const [start, used] = [performance.now(), process.cpuUsage()];
      await runNode(type, { table }, params, { outputs: [output] });
      const { user, system } = process.cpuUsage(used);
      best[size].wall = Math.min(best[size].wall, (performance.now() - start) / 1000);
      best[size].cpu = Math.min(best[size].cpu, (user + system) / 1e6);
    }
  }
  const [few, many] = best;
  const times = best.map(({ wall, cpu }) => `${wall.toFixed(2).padStart(7)} s (${cpu.toFixed(2)})`).join('');
  const growth = many.wall / few.wall;
  const verdict = growth > MOST_GROWTH ? `, over the limit of ${MOST_GROWTH}` : '';
  console.log(
    `  ${title.padEnd(34)}${times}${growth.toFixed(1).padStart(7)} × (${(many.cpu / few.cpu).toFixed(1)})${verdict}`,
  );
  if (verdict) process.exitCode = 1;
}
await pool.close();
