import { describe, expect, it } from '@jest/globals';
import { run } from '../../support/graphs.js';
import { isMove, simulatedRig } from '../../support/microscope.js';

const rigOf = () => simulatedRig({}, ({ camera }) => Object.assign(camera, { width: 384, height: 256 }));

async function search(before: object, params: object, setting = rigOf()) {
  const nodes = { before, search: { type: 'acquire.optimise', with: params }, end: { type: 'stage.position' } };
  const { outputs } = await run({ nodes, outputs: { value: 'search', f: 'end.f', table: 'search.table' } }, setting);
  return Object.fromEntries(Object.entries(outputs).map(([name, [{ value }]]) => [name, value]));
}
const at = (position: object) => ({ type: 'stage.move', with: position });

describe('acquire.optimise', () => {
  it.each([
    [{ z: -200, f: 5130 }, 4980],
    [{ z: 900, f: 4950 }, 5090],
  ])('finds the focus that the depth of %j has, and stays there', async (position, focus) => {
    const { value, f, table } = await search(at(position), {});
    expect(Math.abs(value - focus)).toBeLessThan(12);
    expect(f).toBe(value);
    expect(table.pass).toEqual([...Array(7).fill(0), ...Array(7).fill(1)]);
  });

  it('goes back to the old focus without "apply"', async () => {
    expect((await search(at({ f: 4870 }), { apply: false })).f).toBe(4870);
  });

  it('finds the offset of the lens on the side in use', async () => {
    const { value } = await search(
      { type: 'shutter.set', with: { side: 'right' } },
      { target: 'etl-offset', around: 2.33 },
    );
    expect(Math.abs(value - 2.4)).toBeLessThan(0.02);
  });

  it("gives a plan the lens's new value in place of the table's", async () => {
    const nodes = {
      search: { type: 'acquire.optimise', with: { target: 'etl-amplitude', around: 0.53 } },
      plan: { type: 'plan.stack', with: { zStart: 0, zEnd: 0 } },
      stacks: { type: 'acquire.stacks', in: { table: 'plan' } },
    };
    const { outputs } = await run({ nodes, outputs: { value: 'search', image: 'stacks' } }, rigOf());
    expect(outputs.value[0].value).not.toBe(0.5);
    expect(outputs.image[0].value.metadata.etl_l_amplitude).toBe(`${outputs.value[0].value}`);
  });

  it('refuses a peak at the end of the range, and restores the focus', async () => {
    const setting = rigOf();
    await expect(search(at({ f: 5010 }), { around: 5400 }, setting)).rejects.toThrow(/end of the range, 5100 µm/);
    expect(setting.log().at(-1).state.position.f).toBe(5010);
  });

  it.each([
    [{}, { around: 100 }, /limits/],
    [{}, { target: 'etl-offset', around: 4.4 }, /limits.*volt/],
    [{ side: 'both' }, { target: 'etl-offset' }, /both/],
  ])('refuses before it moves or snaps: %j %j', async (shutter, params, message) => {
    const setting = rigOf();
    await expect(search({ type: 'shutter.set', with: shutter }, params, setting)).rejects.toThrow(message);
    expect(setting.log().filter((entry) => isMove(entry) || entry.command === 'play')).toEqual([]);
  });
});
