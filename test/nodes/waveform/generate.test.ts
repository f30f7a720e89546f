import { expect, it } from '@jest/globals';
import { runNode } from '../../support/graphs.js';
import { rigFileWith } from '../../support/rigs.js';

const generated = async (params: object, rig?: string) =>
  (await runNode('waveform.generate', {}, params, { rig })).image;

it("takes the rig's timing, and a delay that suits the shape", async () => {
  const [ramp, pulse] = [await generated({}), await generated({ method: 'pulse' })];
  expect(ramp).toMatchObject({ dtype: 'float32', shape: { y: 1, x: 20_000 } });
  expect([ramp.pixels.findIndex((volts) => volts > -1), pulse.pixels.indexOf(1)]).toEqual([1501, 2000]);
});

it("gives a sweep of the lines that the rig has, with its table's values", async () => {
  const table = 'Wavelength;Zoom;ETL-Left-Offset;ETL-Left-Amp;ETL-Right-Offset;ETL-Right-Amp\n488 nm;1x;3;1;;\n';
  const rig = rigFileWith(
    ({ sweep }) => Object.assign(sweep, { galvo: {}, etl: { table: 'etl.csv', left: sweep.etl.left } }),
    { 'etl.csv': table },
  );
  const sweep = await generated({ method: 'sweep', sampleRate: 1000 }, rig);
  expect(sweep.channels.map(({ name }) => name)).toEqual([
    'etl_left',
    '405 nm',
    '488 nm',
    '561 nm',
    '638 nm',
    'camera',
  ]);
  expect([sweep.pixels[0], sweep.pixels[185], sweep.pixels[2 * 200 + 100]]).toEqual([2, 4, 0.5]);
  await expect(generated({ method: 'sweep', zoom: '2x' }, rig)).rejects.toThrow(/etl.csv has no ETL values/);
});

it.each([
  [{ delay: 20 }, /107.5 %, which is over 100/],
  [{ sampleRate: 10, duration: 0.01 }, /no samples/],
  [{ duration: 1e6 }, /limit of 10 million samples/],
])('refuses %j', (params, message) => expect(generated(params)).rejects.toThrow(message));
