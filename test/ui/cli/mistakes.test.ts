import { join } from 'node:path';
import { SIMULATED_RIG } from '../../../hardware/rig/simulated.js';
import { pathHint } from '../../../ui/cli/path-hints.js';
import { scopeflow } from '../../support/cli.js';
import { folderWith } from '../../support/folders.js';
import { graphOf, run } from '../../support/graphs.js';

const folder = folderWith({
  'stack.tif': 'II*\0\xff\xc3\xa9',
  'picture.png': Buffer.from('89504e470d0a1a0ac3a9ff', 'hex'),
  'binary.dat': Buffer.from([0xc3, 0xa9, 0xff, 0, 1]),
  'cells.csv': 'a,b\n1,2\n',
  'mine.yaml': 'scopeflow: 1\nnodes: {}\n',
  'rig.yaml': SIMULATED_RIG,
  'days/monday/a.tif': '',
  'days/tuesday/b.tif': '',
  'notes/read me.txt': '',
  'empty/.hidden': '',
});

describe('a mistake on the command line leads to its remedy', () => {
  it.each([
    ['preprocess', 'type: scopeflow run preprocess'],
    ['stack.tif', 'type: scopeflow info stack.tif'],
    ['run', /one of .*count-nuclei/],
    ['run mine', 'type mine.yaml'],
    ['run preprocess.yaml', 'the bundled graph is called "preprocess"'],
    ['run preprocess input=stack.tif', 'its own --set: --set input=stack.tif'],
    ['run preprocess stack.tif', '--set input=stack.tif'],
    ['run preprocess --input stack.tif', '--set input=stack.tif'],
    ['run preprocess --set input = stack.tif', '"=": --set input=stack.tif'],
    ['run preprocess --set input=my data/x.tif', '--set "input=my data/x.tif"'],
    ['run preprocess --set upsample=2', 'aligned.upsample'],
    ['run preprocess --set input=stakc.tif', 'did you mean "stack.tif"?'],
    ['run rig.yaml', /^rig.yaml:1:1: this is a rig file, not a graph; .*--rig\n$/],
    ['run cells.csv', '--set input=cells.csv'],
    ['validate mine.yaml input=stack.tif', 'a setting needs --set: --set input=stack.tif'],
    ['convert stack.tif picture.png out', 'put a pattern, or a path with spaces, in quotes'],
    ['convert stack.tif out', 'out/{name}.ome.tif'],
    ['devices rig.yaml', 'scopeflow devices --rig rig.yaml'],
    ['nodes gaussian', 'did you mean "filter.gaussian"?'],
  ])('scopeflow %s', (line, remedy) => {
    const { status, stderr } = scopeflow(folder, ...line.split(' '));
    expect(stderr).toMatch(remedy);
    expect(status).not.toBe(0);
  });
});

describe('a path that does not exist', () => {
  it.each([
    ['STACK.TIF', /did you mean ".*stack.tif"/],
    ['stack', /did you mean ".*stack.tif"/],
    ['days/mondya/a.tif', /did you mean ".*monday.+a.tif"/],
    ['elsewhere/a.tif', /there is no folder .*elsewhere$/],
    ['raw\test.tif', /taken for an escape/],
    ['my data" --set out=x', /leave the last backslash out/],
  ])('gets a hint for %j', (path, hint) => expect(pathHint(join(folder, path))).toMatch(hint));

  it('gets none if nothing is near', () => expect(pathHint(join(folder, 'hippocampus.lsm'))).toBeUndefined());
});

describe('a mistake in a graph leads to its remedy', () => {
  const withNode = (node: string) => `scopeflow: 1\nnodes:\n  raw: { type: image.simulate }\n  next: ${node}\n`;

  it.each([
    ['{ type: image.read, with: { path: "C:\\temp\\new.tif" } }', 'put a Windows path in single quotes'],
    ['{ type: image.read, with: { path: "raw\\test.tif" } }', 'put a Windows path in single quotes'],
    ['{ type: filter.gaussian, in: raw }', 'name the port too'],
    ['{ type: filter.gaussian, in: { image: raw }, sigma: 2 }', 'parameters under "with"'],
    ["{ type: filter.gaussian, in: { image: raw }, with: { sigma: '2,5' } }", 'did you mean 2.5?'],
    ['{ type: io.read }', /one of .*"image.read"/],
    ['{ type: imgae.read }', 'did you mean "image.read"?'],
    ['{ type: image.threshold }', '"threshold.apply"'],
    ['{ type: blur }', '"filter.gaussian"'],
  ])('%s', (node, remedy) => expect(graphOf(withNode(node))).rejects.toThrow(remedy));

  it('refuses a Windows path in double quotes as the default of a parameter too', async () => {
    const graph = 'scopeflow: 1\nparams: { out: { type: path, default: "D:\\results" } }\nnodes: {}';
    await expect(graphOf(graph)).rejects.toThrow(/:2:\d+: .*put a Windows path in single quotes/);
  });

  it('says how to give the version', () =>
    expect(graphOf('nodes: {}')).rejects.toThrow('make its first line "scopeflow: 1"'));

  it('says what a graph needs to do anything', async () => {
    expect((await run(withNode('{ type: image.simulate }'))).warnings).toEqual([
      expect.stringContaining('image.write'),
    ]);
  });
});

describe('a wrong file is named for what it is', () => {
  it.each([
    ['image.read', 'cells.csv', /it is a table; .*table.read/],
    ['image.read', 'mine.yaml', /it is a graph or a rig/],
    ['image.read', 'empty', /as it is empty/],
    ['image.read', 'notes', /it holds read me.txt/],
    ['image.read', 'days', /only folders \(monday, tuesday\).*\{folder\}.\{name\}.tif/],
    ['image.read', 'days/monday/*.tiff', /matches no file.*monday holds a.tif/],
    ['table.read', 'stack.tif', /it is an image; .*image.read/],
    ['plan.read', 'picture.png', /it is an image/],
    ['table.read', 'binary.dat', /zero bytes/],
  ])('%s of %s', async (type, path, message) => {
    const graph = { nodes: { read: { type, with: { path } } }, outputs: { read: 'read' } };
    const { errors, warnings } = await run(graph, { folder, keepGoing: true });
    expect(errors.map((error) => error.message)).toEqual([expect.stringMatching(message)]);
    expect(warnings).toEqual([]);
  });
});
