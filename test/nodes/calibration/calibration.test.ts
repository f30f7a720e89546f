import { describe, expect, it } from '@jest/globals';
import { runNode, table } from '../../support/graphs.js';
import { image, largestError } from '../../support/images.js';

describe('calibration.fit', () => {
  const standards = table({ concentration: [0, 1, 2, NaN], response: [1, 2, 6, 9], weight: [1, 1, 0, 1] });

  // By hand, from the weights 1 1 1; 1 1 ½ (the blank as the lowest standard); and 1 1 0.
  it.each([
    ['equal', [2.5, 0.5, Math.sqrt(1.5)]],
    ['1/x', [16 / 7, 4 / 7, 9 / 7]],
    ['column', [1, 1, 3]],
  ])('weights by %s, and leaves NaN out', async (weighting, wanted) => {
    const { table: fit } = await runNode(
      'calibration.fit',
      { table: standards },
      { weighting },
      { outputs: ['table'] },
    );
    expect(largestError([fit.gradient[0], fit.intercept[0], fit.error[0]] as number[], wanted)).toBeLessThan(1e-12);
    expect(fit.n).toEqual([3]);
  });

  it('flags a channel without a fit in its row and its panel, and fits the others', async () => {
    const warnings: string[] = [];
    const rows = table({ channel: ['Zn', '<P>', 'Zn', '<P>'], concentration: [0, 5, 2, 5], response: [1, 7, 7, 8] });
    const outputs = await runNode(
      'calibration.fit',
      { table: rows },
      { unit: 'ppm' },
      { onWarning: (line) => warnings.push(line) },
    );
    expect(outputs.table).toMatchObject({
      channel: ['Zn', '<P>'],
      gradient: [3, NaN],
      error: [NaN, NaN],
      fitted: [1, 0],
    });
    expect(warnings).toEqual([expect.stringContaining('no fit for "<P>"')]);
    for (const text of ['y = 3 x + 1', 'No fit', '&lt;P&gt;', '(ppm)']) expect(outputs.figure).toContain(text);
  });

  it('refuses a negative weight', async () => {
    const rows = table({ concentration: [0, 1], response: [1, 2], weight: [1, -1] });
    await expect(runNode('calibration.fit', { table: rows }, { weighting: 'column' })).rejects.toThrow('-1 in row 2');
  });
});

describe('calibration.apply', () => {
  const counts = image({ c: 2, x: 2 }, 'uint16', [0, 10, 20, 30], { channels: [{ name: 'A' }, { name: 'B' }] });
  const fits = (channel: string[], gradient: number[]) => table({ channel, gradient, intercept: [25], unit: ['ppm'] });

  it('matches rows by name, does not clip, and names a channel that it leaves alone', async () => {
    const warnings: string[] = [];
    const outputs = await runNode(
      'calibration.apply',
      { image: counts, table: fits(['B'], [2]) },
      {},
      { onWarning: (line) => warnings.push(line) },
    );
    expect(outputs.image).toMatchObject({
      pixels: [0, 10, -2.5, 2.5],
      dtype: 'float32',
      metadata: { 'unit.B': 'ppm' },
    });
    expect(warnings).toEqual([expect.stringContaining('"A"')]);
  });

  it('refuses a gradient of 0, and a table that matches nothing', async () => {
    await expect(runNode('calibration.apply', { image: counts, table: fits(['B'], [0]) })).rejects.toThrow(
      'gradient of "B" is 0',
    );
    await expect(runNode('calibration.apply', { image: counts, table: fits(['U'], [1]) })).rejects.toThrow(
      'match none',
    );
  });

  it('has the unit follow its channel through renaming and merging, onto the colour bar', async () => {
    const zinc = image({ x: 2 }, 'float32', [1, 2], { channels: [{ name: 'A' }], metadata: { 'unit.A': 'ppm' } });
    expect((await runNode('image.rename-channels', { image: zinc }, { names: ['Zn'] })).image.metadata).toEqual({
      'unit.Zn': 'ppm',
    });
    expect((await runNode('image.merge', { image: [counts, zinc] })).image.metadata).toEqual({ 'unit.A (2)': 'ppm' });
    expect((await runNode('figure.image', { image: zinc }, { colourBar: true })).figure).toContain('A (ppm)');
  });
});
