import { defineNode } from '../../engine/node/define.js';
import { choice } from '../../engine/node/params.js';
import { convolvedRows } from '../../engine/pixels/convolve-rows.js';
import { checkKernel, checkKernelFits, kernel, kernelOf, weights } from './row-kernel.js';

export const convolve = defineNode({
  type: 'filter.convolve',
  summary: 'Convolves every row with a kernel.',
  help: `For a row v of length n and a kernel k of length m, the full convolution is F[i] = Σⱼ k[j] · v[i − j] for \
i = 0 … n + m − 2, with v = 0 outside the row. The kernel is not normalised. With c = ⌊(m − 1)/2⌋:

| \`mode\` | Result |
| --- | --- |
| \`pad\` | F[c … c + n − 1], but with v continued by its end values |
| \`same\` | F[c … c + n − 1] |
| \`full\` | All of F |
| \`valid\` | F[m − 1 … n − 1]; the kernel must not be longer than the row |

A NaN spreads to every result that it touches. The stage position follows the pixels, with F[c] at the first one's place.`,
  inputs: { image: 'image', kernel },
  outputs: { image: 'image' },
  params: {
    weights,
    mode: choice(['pad', 'same', 'full', 'valid'], { default: 'pad', help: 'Which part of the convolution is kept' }),
  },
  check: checkKernel,
  async run({ image, kernel }, { weights, mode }, work) {
    const taps = await kernelOf(kernel, weights, work);
    const [n, m] = [image.description.shape.x, taps.length];
    if (mode === 'valid') checkKernelFits(m, image, 'use a shorter one, or another mode');
    const centred = { start: Math.floor((m - 1) / 2), length: n };
    const full = { start: 0, length: n + m - 1 };
    const stretch = { pad: centred, same: centred, full, valid: { start: m - 1, length: n - m + 1 } }[mode];
    return { image: convolvedRows(image, taps, { ...stretch, beyond: mode === 'pad' ? 'nearest' : 'zero' }) };
  },
});
