import { describe, expect, it } from '@jest/globals';
import { ProgressDisplay } from '../../ui/cli/progress.js';

function shown(isTTY, moments) {
  const written = [];
  let now = 0;
  const display = new ProgressDisplay({ isTTY, columns: 100, write: (text) => written.push(text) }, () => now);
  for (const [ms, progress] of moments) {
    now = ms;
    display.show(progress);
  }
  display.clear();
  return written;
}

const single = (done) => ({
  items: { finished: 0, total: 1 },
  passes: [{ node: 'aligned', bytes: 8e8, done, started: 0 }],
});

describe('progress', () => {
  it('is a bar with rate and time left on a terminal, and is wiped at the end', () => {
    process.env.TERM = 'xterm';
    expect(
      shown(true, [
        [100, single(1)],
        [2000, single(2e8)],
      ]),
    ).toEqual([`\r${'█'.repeat(6)}${'░'.repeat(18)}  25%  100 MB/s  6 s left  aligned\x1b[K`, '\r\x1b[K']);
  });

  it('is a plain line now and then in a log, counting the items of a batch', () => {
    const batch = (finished) => ({ items: { finished, total: 1000 }, passes: [] });
    expect(
      shown(false, [
        [1000, batch(5)],
        [2000, batch(10)],
        [3000, batch(15)],
        [10_000, batch(500)],
      ]),
    ).toEqual(['10/1000 items: 1%, 5.0 items/s, 3 min 18 s left\n', '500/1000 items: 50%, 50.0 items/s, 10 s left\n']);
  });
});
