import { describe, expect, it } from '@jest/globals';
import { Block } from '../../../engine/compute/block.js';
import { fillHoles } from '../../../engine/math/holes.js';

function filled(planes: string[][]) {
  const rows = planes.flat();
  using block = Block.from('float32', [...rows.join('')].map(Number), rows[0].length);
  fillHoles(block, planes.length);
  return Array.from(block.data, (value) => (Number.isNaN(value) ? 'n' : value)).join('');
}

describe('filling holes', () => {
  it('fills a hole that is open only at a corner, and leaves a bay', () => {
    expect(filled([['07770', '70700', '77770']])).toBe('077707770077770');
  });

  it('leaves a gap between two labels open', () => {
    expect(filled([['1122', '1002', '1122']])).toBe('112210021122');
  });

  it('does not count NaN as a wall', () => {
    expect(filled([['3n3', '303', '333']])).toBe('3n3333333');
  });

  it('leaves a tunnel through a volume, but fills a cavity', () => {
    const [ring, lid] = [
      ['111', '101', '111'],
      ['111', '111', '111'],
    ];
    expect(filled([lid, ring, ring])).toBe([lid, ring, ring].flat().join(''));
    expect(filled([lid, ring, lid])).toBe('1'.repeat(27));
  });

  it('sees no border along an axis of length 1', () => {
    expect(filled([['0200200']])).toBe('0222200');
  });
});
