import { describe, expect, it } from '@jest/globals';
import { ScopeflowError } from '../../../engine/errors.js';
import { defineNode } from '../../../engine/node/define.js';
import { list, text } from '../../../engine/node/params.js';
import { run } from '../../support/graphs.js';

function theatre() {
  const log: string[] = [];
  const types = [
    defineNode({
      type: 'test.items',
      summary: '',
      outputs: { value: 'number' },
      list: async () => ({ keys: ['n'], entries: ['1', '2'].map((n) => ({ keys: { n }, name: n, files: [] })) }),
      run: () => ({ value: 0 }),
    }),
    defineNode({
      type: 'test.act',
      summary: '',
      acts: true,
      inputs: { value: { type: 'number', optional: true } },
      outputs: { value: 'number' },
      params: { say: text({ required: true, help: '' }) },
      rehearse: async (_, { say }) => {
        if (say === 'typo') throw new ScopeflowError('no such word');
      },
      run: async (_, { say }, _work, { keys }) => {
        await new Promise((resolve) => setTimeout(resolve, 3 - (log.length % 3)));
        if (say === 'fail') throw new ScopeflowError('it broke');
        return { value: log.push(say + (keys.n ?? '')) };
      },
    }),
    defineNode({
      type: 'test.series',
      summary: '',
      acts: true,
      outputs: { value: { type: 'number', isSeries: true }, count: 'number' },
      params: { repeats: list('text', { required: true, help: '' }) },
      series: { keys: ['row', 'repeat'], spare: ['repeat'] },
      rehearse: async (_, { repeats }) => repeats.map((repeat, row) => ({ keys: { row: `${row}`, repeat }, name: '' })),
      run: (_, { repeats }, _work, { performance }) => {
        for (const [row, repeat] of repeats.entries())
          performance?.give({ keys: { row: `${row}`, repeat }, name: '', value: () => row * 10 });
        return { count: repeats.length };
      },
    }),
  ];
  return { log, types };
}

const act = (say: string, rest = {}) => ({ type: 'test.act', with: { say }, ...rest });

describe('nodes that drive devices', () => {
  it("run in the file's order, though nothing needs them", async () => {
    const { log, types } = theatre();
    await run({ nodes: { a: act('a'), b: act('b'), c: act('c', { after: ['a'] }), d: act('d') } }, { types });
    expect(log).toEqual(['a', 'b', 'c', 'd']);
  });

  it('take each item through a chain before the next, after what the chain needs and before what follows', async () => {
    const { log, types } = theatre();
    const nodes = {
      items: { type: 'test.items' },
      move: act('move', { in: { value: 'items' } }),
      laser: act('laser'),
      snap: act('snap', { after: ['move', 'laser'] }),
      park: act('park'),
    };
    await run({ nodes }, { types });
    expect(log).toEqual(['laser', 'move1', 'snap1', 'move2', 'snap2', 'park']);
  });

  it('do not run in a dry run', async () => {
    const { log, types } = theatre();
    await run({ nodes: { a: act('a') } }, { types, dryRun: true });
    expect(log).toEqual([]);
  });

  it('do not start if a later one can tell that it will fail', async () => {
    const { log, types } = theatre();
    const nodes = { a: act('a'), b: act('typo', { after: ['a'] }) };
    await expect(run({ nodes }, { types })).rejects.toThrow('node "b": no such word');
    expect(log).toEqual([]);
  });

  it('do not go on after one has failed, even if the run is to keep going', async () => {
    const { log, types } = theatre();
    const result = await run({ nodes: { a: act('a'), b: act('fail'), c: act('c') } }, { types, keepGoing: true });
    expect(result.errors.map(({ message }) => message)).toEqual(['node "b": it broke']);
    expect(log).toEqual(['a']);
  });

  it.each([
    [
      ['0', '0'],
      [{ row: '0' }, { row: '1' }],
    ],
    [
      ['0', '1'],
      [
        { row: '0', repeat: '0' },
        { row: '1', repeat: '1' },
      ],
    ],
  ])('give a series with a spare key only if it is needed: %j', async (repeats, keys) => {
    const graph = { nodes: { s: { type: 'test.series', with: { repeats } } }, outputs: { all: 's', count: 's.count' } };
    const { outputs } = await run(graph, theatre());
    expect(outputs.all).toEqual(keys.map((each, row) => ({ keys: each, type: 'number', value: row * 10 })));
    expect(outputs.count).toEqual([{ keys: {}, type: 'number', value: 2 }]);
  });
});
