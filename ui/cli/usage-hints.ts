import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { listOf } from '../../engine/text/suggest.js';
import { bundledGraphs } from '../bundled.js';

const SETTING = /^[\w./-]+=/;

/** A word as it would be typed again. */
const typed = (word: string): string => (/^[\w./:=,@+-]+$/.test(word) ? word : `"${word}"`);

function forUnknownCommand(word: string): string | undefined {
  if (bundledGraphs().includes(word) || /\.ya?ml$/i.test(word))
    return `to run a graph, type: scopeflow run ${typed(word)}`;
  if (existsSync(word)) return `to describe a file, type: scopeflow info ${typed(word)}`;
  return undefined;
}

function forGraphArguments([, extra, ...rest]: readonly string[], set: readonly string[]): string {
  const bare = set.find((setting) => !setting.includes('=') || setting.endsWith('='));
  if (bare !== undefined) {
    const value = (extra === '=' ? (rest[0] ?? '…') : extra).replace(/^=/, '');
    return `a setting has no space around "=": --set ${typed(`${bare.replace(/=$/, '')}=${value}`)}`;
  }
  if (SETTING.test(extra)) return `each setting needs its own --set: --set ${typed(extra)}`;
  const last = set.at(-1);
  if (last !== undefined && !existsSync(extra))
    return `put a value with spaces in quotes: --set "${[last, extra, ...rest].join(' ')}"`;
  if (/\.ya?ml$/i.test(extra)) return `one graph is run at a time; a rig goes after --rig, and settings after --params`;
  return rest.length > 0
    ? 'data is given to a parameter of the graph, as a folder or a pattern in quotes: --set "input=raw/*.tif"'
    : `data is given to a parameter of the graph, as in: --set ${typed(`input=${extra}`)}`;
}

function forExcess(command: Command): string | undefined {
  const { args } = command;
  const { set = [] } = command.opts<{ set?: string[] }>();
  switch (command.name()) {
    case 'run':
    case 'submit':
      return forGraphArguments(args, set);
    case 'convert':
      return SETTING.test(args[2])
        ? `each setting needs its own --set: --set ${typed(args[2])}`
        : 'put a pattern, or a path with spaces, in quotes: scopeflow convert "raw/*.tif" "out/{name}.ome.tif"';
    case 'info':
      return 'it describes one file at a time; put a path with spaces in quotes';
    case 'devices':
      return `a rig goes after --rig: scopeflow devices --rig ${typed(args[0])}`;
    default:
      return undefined;
  }
}

/** What was probably meant by a command line that the parser refused with this message. */
export function usageHint(program: Command, message: string): string | undefined {
  const command = program.commands.find((each) => each.name() === program.args[0]);
  if (!command) return message.includes('unknown command') ? forUnknownCommand(program.args[0]) : undefined;
  if (message.includes('too many arguments')) return forExcess(command);
  if (!['run', 'submit'].includes(command.name())) return undefined;
  if (message.includes("argument 'graph'")) return `name a graph file, or one of ${listOf(bundledGraphs())}`;
  const flag = /unknown option '--(\w+)(?:=(.*))?'/.exec(message);
  if (!flag) return undefined;
  const value = flag.at(2) ?? command.args[command.args.indexOf(`--${flag[1]}`) + 1] ?? '…';
  const setting = typed(`${flag[1]}=${value}`);
  return message.includes('Did you mean') || value.startsWith('--')
    ? "a graph's own parameters are given as --set name=value"
    : `if that is a parameter of the graph, type: --set ${setting}`;
}
