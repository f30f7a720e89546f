import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileError, messageOf, ScopeflowError } from '../../engine/errors.js';
import { allowed } from '../../engine/files/confine.js';
import { stampOf } from '../../engine/files/stamps.js';
import { decodeText } from '../../engine/text/decode.js';
import { type StarSettings, USUAL } from './stars.js';

/** A model's file, and what tells it from an earlier one of that name. */
export interface ModelFile {
  readonly path: string;
  readonly stamp: string;
}

export function modelFile(path: string): ModelFile {
  const stats = existsSync(allowed(path)) ? statSync(path) : undefined;
  if (stats?.isFile()) return { path, stamp: stampOf(stats) };
  const cause = stats ? 'the model is a folder' : 'there is no such model';
  throw new ScopeflowError(`${cause}; give the path of a StarDist network exported as an .onnx file`, { file: path });
}

const sideFiles = (model: string): string[] =>
  ['thresholds.json', 'config.json'].map((name) => join(dirname(model), name));

/** The files that the result depends on. */
export const filesOf = (model: string): string[] => [modelFile(model).path, ...sideFiles(model).filter(existsSync)];

function readJson(file: string): unknown {
  try {
    return existsSync(file) ? JSON.parse(decodeText(readFileSync(allowed(file)))) : undefined;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw fileError(error, 'read', file);
    throw new ScopeflowError(`this file of the model is not JSON (${messageOf(error)}); mend or remove it`, { file });
  }
}

function entryIn<T>(file: string, key: string, fits: (value: unknown) => value is T, wanted: string): T | undefined {
  const value = key
    .split('.')
    .reduce((within, name) => (within as Record<string, unknown> | null)?.[name], readJson(file));
  if (value === undefined || value === null) return undefined;
  if (fits(value)) return value;
  throw new ScopeflowError(`the model's ${key} is ${JSON.stringify(value)}; it must be ${wanted}`, { file });
}

const isShare = (value: unknown): value is number => typeof value === 'number' && value >= 0 && value <= 1;
const isSteps = (value: unknown): value is number[] =>
  Array.isArray(value) && value.length === 3 && value.every((step) => typeof step === 'number' && step > 0);

/** What is not given comes from the files that StarDist saves beside a model. */
export function settingsFor(model: string, given: Partial<StarSettings> & { border: number }): StarSettings {
  const [thresholds, config] = sideFiles(model);
  const share = (key: string): number | undefined => entryIn(thresholds, key, isShare, 'a number from 0 to 1');
  return {
    minProbability: given.minProbability ?? share('prob') ?? USUAL.minProbability,
    maxOverlap: given.maxOverlap ?? share('nms') ?? USUAL.maxOverlap,
    anisotropy:
      given.anisotropy ??
      entryIn(config, 'rays_json.kwargs.anisotropy', isSteps, 'three numbers above 0') ??
      USUAL.anisotropy,
    border: given.border,
  };
}
