import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { readRig } from '../../hardware/rig/read.js';
import { SIMULATED_RIG } from '../../hardware/rig/simulated.js';
import { bundledGraphFile, bundledGraphs } from '../../ui/bundled.js';
import { folderWith } from '../support/folders.js';
import { graphOf, run } from '../support/graphs.js';
import { describeIf } from '../support/suites.js';
import { DONE_BEFORE, exampleFiles } from './example-files.js';
import { commandsIn, pagesWith } from './pages.js';
import { HAS_BASH, type } from './shell.js';

const PAGES = await pagesWith('```');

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

let examples: string;

function folderFor({ blocks }) {
  const folder = folderWith();
  cpSync(examples, folder, { recursive: true });
  for (const { text } of blocks) if (fileNameOf(text)) writeFileSync(join(folder, fileNameOf(text)), text);
  // A page that runs graph.yaml means the first that it shows.
  const graph = blocks.find(({ lang, text }) => lang === 'yaml' && /^scopeflow: /m.test(text));
  if (graph) writeFileSync(join(folder, 'graph.yaml'), graph.text);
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
    const [nodes, set] = [{ ...graph.nodes, ...value }, settingsFor(graph, folder)];
    await graphOf({ ...graph, nodes }, { folder, set });
    for (const id in graph.nodes)
      if (!(id in value) && nodes[id].type.endsWith('.write')) nodes[id] = { ...nodes[id], mute: true };
    await run({ ...graph, nodes, outputs: Object.fromEntries(unsaved) }, { folder, set });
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
  beforeAll(async () => void (examples = await exampleFiles()));

  for (const page of PAGES) {
    const commands = page.blocks.flatMap(commandsIn).filter(({ line }) => !isLeftOut(line));
    if (commands.length === 0) continue;
    it.concurrent(
      `${page.name}: its commands work, from top to bottom`,
      async () => {
        const folder = folderFor(page);
        for (const line of DONE_BEFORE[page.name] ?? []) expect(await type(line, folder)).toMatchObject({ ok: true });
        for (const { line, shown } of commands) await expectToWork(line, folder, shown);
      },
      600_000,
    );
  }

  for (const page of PAGES) {
    for (const { lang, text, line } of page.blocks) {
      if (/^ya?ml$/.test(lang) && !isLeftOut(text))
        it(`${page.name}:${line}: the YAML works`, () => expectYamlToWork(text, page, folderFor(page)));
    }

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
