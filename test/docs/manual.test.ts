import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { readRig } from '../../hardware/rig/read.js';
import { SIMULATED_RIG } from '../../hardware/rig/simulated.js';
import { bundledGraphFile, bundledGraphs } from '../../ui/bundled.js';
import { folderWith } from '../support/folders.js';
import { graphOf, run } from '../support/graphs.js';
import { describeIf } from '../support/suites.js';
import { exampleFiles, FILES_OF_PAGES } from './example-files.js';
import { commandsIn, PAGES } from './pages.js';
import { HAS_BASH, type } from './shell.js';

/** The commands and graphs that are not run here, and why. */
const LEFT_OUT: [RegExp, string][] = [
  [/^ssh |^cd /, 'it is for another machine'],
  [/^npm (test|run) /, 'it is for developers: the tests themselves, and benchmarks that take minutes'],
  [/^(npm (install|ci|link|pack)|git clone) /, 'it changes the machine; CI tries the installs'],
  [/^npm start +(#|$)/, 'test/graphs/demo.test.ts runs the demo'],
  [/^scopeflow submit .*--status/, 'it needs jobs in a queue: see test/ui/cluster'],
  [/^(?![^]*plugins:)[^]*type: lab\./, 'a program supplies its node type: see test/ui/library.test.ts'],
];
const isLeftOut = (text: string) => LEFT_OUT.some(([pattern]) => pattern.test(`${text} `));

/** Any other program must be listed as left out, so that no page can have the tests change the machine. */
const RUNNABLE = /^((npx )?scopeflow|npm start --|diff|for .*; do scopeflow) /;

/** The name that a block gives itself in its first line, as `# denoise.yaml` or `// gamma.js`. */
const fileNameOf = (text: string) => /^(?:#|\/\/) ([\w-]+\.\w+)\n/.exec(text)?.[1];

let examples: Promise<string>;

async function folderFor({ name, blocks }) {
  const folder = folderWith();
  cpSync(await (examples ??= exampleFiles()), folder, { recursive: true });
  for (const { text } of blocks) if (fileNameOf(text)) writeFileSync(join(folder, fileNameOf(text)), text);
  // A page that runs graph.yaml means the first that it shows.
  const graph = blocks.find(({ lang, text }) => lang === 'yaml' && /^scopeflow: /m.test(text));
  if (graph) writeFileSync(join(folder, 'graph.yaml'), graph.text);
  await FILES_OF_PAGES[name]?.(folder);
  return folder;
}

async function expectToWork(line: string, folder: string, shown: string[] = []) {
  expect(line).toMatch(RUNNABLE);
  const { ok, output } = await type(line, folder);
  if (!ok) throw new Error(`${line}\nfailed with\n${output}`);
  for (const printed of shown) if (printed !== '…') expect(output).toContain(printed);
}

/** The bundled graph that a page is about: the first that it runs. */
function subjectOf({ blocks }) {
  const named = blocks.flatMap(commandsIn).map(({ line }) => /\brun (\S+)/.exec(line)?.[1]);
  const name = named.find((word) => bundledGraphs().includes(word));
  return name && parse(readFileSync(bundledGraphFile(name), 'utf8'));
}

const settingsFor = ({ params = {} }, folder: string) =>
  Object.fromEntries(
    Object.entries({ input: 'stack.tif', out: 'from-yaml' }).flatMap(([name, path]) =>
      name in params ? [[name, join(folder, path)]] : [],
    ),
  );

async function expectYamlToWork(text: string, page, folder: string) {
  const value = parse(text);
  const keys = Object.keys(value);
  const file = join(folder, 'shown.yaml');
  const rig = parse(SIMULATED_RIG);
  if (keys.every((key) => value[key]?.type)) {
    // Nodes that join the page's graph. As outputs they run even if nothing saves them.
    const graph = subjectOf(page);
    const unsaved = keys.filter((id) => !value[id].type.endsWith('.write')).map((id) => [`shown_${id}`, id]);
    const outputs = { ...graph.outputs, ...Object.fromEntries(unsaved) };
    await run({ ...graph, nodes: { ...graph.nodes, ...value }, outputs }, { folder, set: settingsFor(graph, folder) });
  } else if (keys.includes('scopeflowRig') || keys.every((key) => key in rig)) {
    // It may name real devices, so it is only checked.
    writeFileSync(file, 'scopeflowRig' in value ? text : stringify({ ...rig, ...value }));
    await readRig(file);
  } else if (!keys.includes('nodes')) await graphOf({ nodes: { cells: { type: 'image.simulate' } }, ...value });
  else if (value.inputs || value.plugins) {
    writeFileSync(file, text);
    await expectToWork(`scopeflow ${value.inputs ? 'validate' : 'run'} shown.yaml --allow-plugins`, folder);
  } else {
    const { files, outputs } = await run(text, { folder, set: settingsFor(value, folder) });
    expect(files.length + Object.keys(outputs).length).toBeGreaterThan(0);
  }
}

describeIf(HAS_BASH, 'bash', 'the manual', () => {
  for (const page of PAGES) {
    const steps = page.blocks.flatMap((block) => [
      ...commandsIn(block).map(({ line, shown }) => ({
        title: line,
        text: line,
        take: (folder: string) => expectToWork(line, folder, shown),
      })),
      ...(/^ya?ml$/.test(block.lang)
        ? [
            {
              title: `the YAML of line ${block.line}`,
              text: block.text,
              take: (folder: string) => expectYamlToWork(block.text, page, folder),
            },
          ]
        : []),
    ]);
    // A page is followed from top to bottom, in a folder of its own.
    let folder: Promise<string>;
    for (const { title, take } of steps.filter(({ text }) => !isLeftOut(text)))
      it(`${page.name}: ${title}`, async () => take(await (folder ??= folderFor(page))));

    const subject = subjectOf(page);
    const hints = page.spans.flatMap((span) => [
      ...span.matchAll(/(?:^|--set '?)([a-z][a-zA-Z\d.]*)=(\[.*?\]|[^\s'…]+)/g),
    ]);
    if (!subject || hints.length === 0) continue;
    it(`${page.name}: the settings that its text suggests fit its graph`, async () => {
      for (const [, name, value] of hints)
        await graphOf(subject, { set: { ...settingsFor(subject, '.'), [name]: value } });
    });
  }
});
