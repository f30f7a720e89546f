import { folderWith } from '../../support/folders.js';
import { run } from '../../support/graphs.js';

describe('image.stack along T', () => {
  it.each([
    [[8, 9, 11], [expect.stringMatching(/frames are missing between .*9 and .*11/)]],
    [[0, 5, 10], []],
  ])('says whether the frames %j have a gap', async (numbers, wanted) => {
    const folder = folderWith(Object.fromEntries(numbers.map((t) => [`well2_${t}.raw`, Uint8Array.of(t)])));
    const nodes = {
      frames: { type: 'image.read', with: { path: '*.raw', dtype: 'uint8', shape: [1, 1] } },
      film: { type: 'image.stack', in: { image: 'frames' }, with: { axis: 'T' } },
    };
    expect((await run({ nodes, outputs: { film: 'film' } }, { folder })).warnings).toEqual(wanted);
  });
});
