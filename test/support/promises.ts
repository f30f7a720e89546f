import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Catalogue } from '../../engine/node/catalogue.js';
import type { NodeType } from '../../engine/node/define.js';
import type { Param } from '../../engine/node/params.js';
import { DRIVERS } from '../../hardware/drivers/list.js';
import { FAMILIES } from '../../nodes/index.js';
import { scopeflow } from './cli.js';
import { ROOT } from './folders.js';

export const RELEASED = join(ROOT, 'test/fixtures/released');
export const PROMISES = join(RELEASED, 'interface.txt');

const requiredOf = (params: Iterable<[string, Param]>) =>
  [...params].flatMap(([name, { required }]) => (required ? name : []));

function ofParam([name, { schema }]: [string, Param]): string[] {
  const { type, minimum, exclusiveMinimum, maximum, exclusiveMaximum, unit } = schema;
  const facts = { type, default: schema.default, unit, minimum, exclusiveMinimum, maximum, exclusiveMaximum };
  const told = Object.entries(facts).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${JSON.stringify(value)}`,
  );
  return [['param', name, ...told].join(' '), ...(schema.enum ?? []).map((choice) => `param ${name} may be ${choice}`)];
}

function ofNode({ type, inputs, outputs, params }: NodeType): string[] {
  const needs = [...[...inputs].flatMap(([name, { optional }]) => (optional ? [] : name)), ...requiredOf(params)];
  const ports = (side: string, all: NodeType['inputs']) =>
    [...all].map(
      ([name, port], index) => `${side} ${name} ${port.type}${port.many ? ' many' : ''}${index === 0 ? ' first' : ''}`,
    );
  const facts = [
    `needs [${needs.join(' ')}]`,
    ...ports('in', inputs),
    ...ports('out', outputs),
    ...[...params].flatMap(ofParam),
  ];
  return facts.map((fact) => `node ${type} ${fact}`);
}

function ofCommands(): string[] {
  const help = (...words: string[]) => scopeflow(ROOT, ...words, '--help').stdout;
  const commands = [
    ...help()
      .split('Commands:')[1]
      .matchAll(/^ {2}([a-z]+)/gm),
  ].map(([, name]) => name);
  return commands
    .filter((name) => name !== 'help')
    .flatMap((name) =>
      [...help(name).matchAll(/^ {2}(?:-\w, )?(--[\w-]+)/gm)].map(([, flag]) => `command ${name} ${flag}`),
    );
}

function ofLibrary(): string[] {
  const source = readFileSync(join(ROOT, 'ui/library.ts'), 'utf8');
  const namesIn = (pattern: RegExp) =>
    [...source.matchAll(pattern)].flatMap(([, list]) => list.match(/\b(?!type\b)\w+/g));
  return [
    ...namesIn(/^export (?:type )?\{(.*?)\}/gms).map((name) => `export ${name}`),
    ...namesIn(/^export const param = \{(.*?)\}/gms).map((name) => `export param.${name}`),
  ];
}

/** A line for each thing that users' graphs, rigs, scripts and programs can rely on. */
export async function presentPromises(): Promise<string[]> {
  const lines = [...ofLibrary(), ...ofCommands(), ...(await new Catalogue(FAMILIES).all()).flatMap(ofNode)];
  for (const [name, load] of Object.entries(DRIVERS)) {
    const settings = Object.entries((await load()).default.settings);
    const facts = [`needs [${requiredOf(settings).join(' ')}]`, ...settings.flatMap(ofParam)];
    lines.push(...facts.map((fact) => `driver ${name} ${fact}`));
  }
  return lines;
}

export const pastPromises = (): string[] => readFileSync(PROMISES, 'utf8').split('\n').filter(Boolean);
