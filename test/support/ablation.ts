import { Random } from '../../engine/math/random.js';

/** Counts per second for each µg/g, and of the gas blank. */
export const RESPONSES = { P31: [12, 900], Fe56: [150, 4000], Zn66: [60, 200] };

/** What was put in, in µg/g: an oval of tissue with a rim rich in zinc and three iron deposits. */
export function concentrationsAt(u: number, v: number) {
  const radius = Math.hypot((u - 0.5) / 0.44, (v - 0.5) / 0.4) + 0.04 * Math.sin(9 * u) * Math.cos(7 * v);
  const isDeposit = [
    [0.35, 0.4, 0.09],
    [0.62, 0.58, 0.06],
    [0.58, 0.3, 0.04],
  ].some(([x, y, size]) => Math.hypot(u - x, (v - y) * 0.7) < size);
  if (radius > 1) return { P31: 0, Fe56: 0, Zn66: 0 };
  return { P31: 2000, Fe56: isDeposit ? 180 : 40, Zn66: radius > 0.8 ? 90 : 25 };
}

/** The files of an Agilent batch `section.b` with counting noise, and `standards.csv`, as a European PC exports them. */
export function simulatedBatch(lines: number, samples: number, { absent = -1, spikes = 0 } = {}) {
  const [random, dwell] = [new Random(1), 0.05];
  const measured = (name: string, concentration: number, seconds = dwell) =>
    random.poisson((RESPONSES[name][0] * concentration + RESPONSES[name][1]) * seconds) / seconds;
  const csv = (rows: (string | number)[][]) =>
    rows
      .map((row) => row.map((cell) => (typeof cell === 'string' ? cell : cell.toFixed(2).replace('.', ','))).join(';'))
      .join('\r\n');
  const names = Object.keys(RESPONSES);
  const files: Record<string, string> = {};
  for (let y = 0; y < lines; y++) {
    const rows = Array.from({ length: samples }, (_, x) => {
      const levels = concentrationsAt(x / samples, y / lines);
      return [
        0.2 * (x + 1),
        ...names.map((name) => measured(name, levels[name] + (random.uniform() < spikes ? 5e4 : 0))),
      ];
    });
    const name = `${y + 1}`.padStart(3, '0');
    if (y !== absent)
      files[`section.b/${name}.d/${name}.csv`] = csv([['Intensity Vs Time', 'CPS'], ['Time [Sec]', ...names], ...rows]);
  }
  const standards = names.flatMap((name) =>
    [0, 10, 50, 100, 200]
      .map((level) => (name === 'P31' ? 20 * level : level))
      .map((level) => [name, level, measured(name, level, 200)]),
  );
  return { ...files, 'standards.csv': csv([['channel', 'concentration', 'response'], ...standards]) };
}
