import { describe, expect, it } from '@jest/globals';
import { runNode } from '../../support/graphs.js';
import { image, largestError } from '../../support/images.js';
import { apart } from '../../support/sli.js';

const row = (...values) => image({ x: values.length }, 'float32', values);
const named = (channels) =>
  image(
    { c: Object.keys(channels).length, x: Object.values(channels)[0].length },
    'float32',
    Object.values(channels).flat(),
    {
      channels: Object.keys(channels).map((name) => ({ name })),
    },
  );

async function colours(inputs, params = {}) {
  const { pixels } = (await runNode('sli.colour-map', inputs, params, { outputs: ['image'] })).image;
  const size = pixels.length / 3;
  return pixels.slice(0, size).map((red, i) => [red, pixels[size + i], pixels[2 * size + i]].join());
}

const [RED, GREEN, BLUE, BLACK] = ['255,0,0', '0,255,0', '0,0,255', '0,0,0'];

describe('sli.colour-map', () => {
  it('goes once round the hues in 180°, and leaves what is undefined black', async () => {
    expect(await colours({ image: row(0, 30, 60, 120, 2, -1, NaN) })).toEqual([
      RED,
      '255,255,0',
      GREEN,
      BLUE,
      '255,17,0',
      BLACK,
      BLACK,
    ]);
    expect(await colours({ image: row(30) }, { offset: 30, reverse: true })).toEqual([BLUE]);
  });

  it.each([
    ['hsv-black', [RED, '85,0,0', BLACK]],
    ['hsv-white', [RED, '255,170,170', '255,255,255']],
    ['rgb', [RED, '128,0,221', BLUE]],
  ])('shows inclination in %s', async (name, wanted) => {
    expect(await colours({ image: row(0, 0, 0), inclination: row(NaN, 60, 200) }, { colours: name })).toEqual(wanted);
  });

  it('scales saturation and value by shares of their maxima', async () => {
    const inputs = { image: row(0, 0, 0), saturation: row(1, 5, 5), value: row(30, 10, -4) };
    expect(await colours(inputs)).toEqual(['255,204,204', '85,0,0', BLACK]);
  });

  it('makes a tile of the directions of a crossing', async () => {
    const maps = named({ max: [9, 9, 9], dir_3: [-1, 120, 120], dir_1: [-1, 0, 0], dir_2: [60, -1, 60] });
    expect(await colours({ image: maps })).toEqual([
      ...[GREEN, GREEN, RED, BLUE, RED, BLUE],
      ...[GREEN, GREEN, BLUE, RED, GREEN, BLACK],
    ]);
  });

  it('labels its legend', async () => {
    const { legend } = await runNode('sli.colour-map', { image: row(0), inclination: row(0) });
    expect(legend).toMatch(/<image[^]*>135°<[^]*Inclination/);
  });

  it('refuses channels among which it cannot choose', async () => {
    await expect(colours({ image: image({ c: 4 }, 'float32', [1, 2, 3, 4]) })).rejects.toThrow('4 channels');
  });
});

describe('sli.unit-vectors', () => {
  it("has SLIX's signs, unit length, and zeros where undefined", async () => {
    const { x, y, z } = await runNode('sli.unit-vectors', {
      image: row(0, 90, 135, -1),
      inclination: row(0, 30, 45, 45),
    });
    const wanted = [...[-1, 0, 0.5, 0], ...[0, Math.sqrt(0.75), 0.5, 0], ...[0, 0.5, Math.SQRT1_2, 0]];
    expect(largestError([...x.pixels, ...y.pixels, ...z.pixels], wanted)).toBeLessThan(1e-7);
  });
});

describe('sli.vector-plot', () => {
  it('averages across 180°, over strips, and only where enough is defined', async () => {
    const directions = image({ y: 3, x: 5 }, 'float32', [1, 179, 20, -1, 90, 179, 1, -1, -1, -1, 0, 60, -1, -1, 45], {
      rows: 1,
    });
    const weight = image({ y: 3, x: 5 }, 'uint8', ({ x }) => x);
    const { table } = await runNode('sli.vector-plot', { image: directions, weight }, { spacing: 2 });
    expect(table).toMatchObject({
      y: [0.5, 0.5, 2, 2],
      x: [0.5, 4, 0.5, 4],
      index: [1, 1, 1, 1],
      weight: [0.5, 4, 0.5, 4],
    });
    [0, 90, 30, 45].forEach((wanted, i) => expect(apart(table.direction[i], wanted, 180)).toBeLessThan(1e-9));
    expect(largestError(table.coherence, [Math.cos(Math.PI / 90), 1, 0.5, 1])).toBeLessThan(1e-12);
  });

  it('draws 60° upwards to the right, in its colour', async () => {
    const { figure } = await runNode(
      'sli.vector-plot',
      { image: image({ y: 4, x: 4 }, 'float32', () => 60) },
      { spacing: 4, length: 2 },
    );
    expect(figure).toMatch(/<path d="M192 366.85L320 145.15" fill="none" stroke="#00ff00"/);
  });

  it('draws a distribution into a raster over the background', async () => {
    const inputs = { image: row(10, 80), background: image({ z: 3, x: 2 }, 'uint8', ({ x }) => x) };
    const draw = async (opacity) =>
      (await runNode('sli.vector-plot', inputs, { mode: 'distribution', opacity })).figure;
    const [faint, strong] = [await draw(0.2), await draw(1)];
    expect(strong.match(/<image/g)).toHaveLength(2);
    expect(strong).not.toBe(faint);
  });

  it('refuses a stack', async () => {
    await expect(runNode('sli.vector-plot', { image: image({ z: 3 }, 'uint8', [1, 2, 3]) })).rejects.toThrow(
      '3 planes',
    );
  });
});

describe('sli.classify', () => {
  const maps = {
    high_prominence_peaks: [2, 2, 2, 4, 6, 2, 2, 2, 1, 3],
    low_prominence_peaks: [0, 1, 2, 0, 0, 0, 0, 0, 0, 0],
    peakdistance: [170, 148, 170, -1, -1, 130, 100, 100, 0, -1],
    max: [10, 30, 99, 99, 99, 21, 21, 20, 5, 99],
  };

  it('follows its table, with brightness measured against the flat pixels', async () => {
    const got = await runNode('sli.classify', { image: named(maps) });
    expect(got.image.pixels).toEqual([1, 4, 0, 2, 3, 4, 5, 0, 6, 0]);
    expect(got.flat.pixels).toEqual([1, 1, 0, 0, 0, 0, 0, 0, 0, 0]);
    expect(got.crossing.pixels).toEqual([0, 0, 0, 1, 2, 0, 0, 0, 0, 0]);
    expect(got.inclination.pixels).toEqual([1, 2, 0, 0, 0, 2, 3, 0, 4, 0]);
  });

  it('names a map that is missing', async () => {
    const { peakdistance, ...others } = maps;
    await expect(runNode('sli.classify', { image: named({ ...others, other: peakdistance }) })).rejects.toThrow(
      '"peakdistance"',
    );
  });
});
