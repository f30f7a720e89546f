// A user's program, compiled against the installed types.
import { writeFileSync } from 'node:fs';
import { defineNode, loadGraph, mapPixels, param, runGraph, type RunResult } from 'scopeflow';

const gamma = defineNode({
  type: 'lab.gamma',
  summary: 'Raises each pixel to a power.',
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: { power: param.number({ default: 1, help: 'The exponent' }) },
  run: ({ image }, { power }) => {
    // @ts-expect-error The types must be real ones, which know that this is a number.
    void power.length;
    return { image: mapPixels('image ^ power', { image, power }) };
  },
});

writeFileSync(
  'gamma.yaml',
  `scopeflow: 1
nodes:
  frame: { type: camera.snap }
  ones: { type: lab.gamma, in: { image: frame }, with: { power: 0 } }
  level: { type: measure.statistics, in: { image: ones } }
outputs: { mean: level.mean }`,
);
const { outputs, errors }: RunResult = await runGraph(await loadGraph('gamma.yaml', { nodes: [gamma] }));
if (outputs.mean[0]?.value !== 1) throw errors[0] ?? new Error('the mean of ones is not 1');
