import { ScopeflowError } from '../../engine/errors.js';
import type { ParamValues } from '../../engine/node/define.js';
import { boolean, choice, number } from '../../engine/node/params.js';

export const significance = {
  minProminence: number({
    default: 0.08,
    minimum: 0,
    help: "Least prominence of a significant peak, as a share of its profile's range",
  }),
  maxProminence: number({
    minimum: 0,
    help: 'Greatest prominence of a significant peak, likewise; by default no limit',
  }),
};

export const search = choice(['circle', 'slix'], {
  default: 'circle',
  help: 'How far to look for the base of a peak: all the way round, or as far as SLIX does',
});

export const tipHeight = number({
  default: 0.06,
  exclusiveMinimum: 0,
  maximum: 1,
  help: "Height of the tip whose centroid places a peak, as a share of its profile's range",
});

export const relHeight = number({
  default: 0.5,
  exclusiveMinimum: 0,
  maximum: 1,
  help: 'How far below its top the width of a peak is taken, as a share of its prominence',
});

export const normalise = choice(['mean', 'range', 'none'], {
  default: 'mean',
  help: "What prominence is divided by: the profile's mean, its range, or nothing",
});

export const distanceMode = choice(['two-peaks', 'mean'], {
  default: 'two-peaks',
  help: 'Whether the distance is only that of two peaks, or the mean over all pairs as in SLIX 2',
});

export const directionRules = {
  correctionAngle: number({
    default: 0,
    unit: '°',
    help: 'Taken off every direction, for a rotated camera or first azimuth',
  }),
  strategy: choice(['strict', 'safe', 'unsafe'], {
    default: 'strict',
    help: 'What a bad pair among several costs: all directions, its own, or none',
  }),
  pairTolerance: number({
    default: 35,
    minimum: 0,
    unit: '°',
    help: 'A pair is bad if it is this far, or further, from 180° apart',
  }),
  checkTwoPeaks: boolean({ default: false, help: 'Whether just two peaks give no direction if they are a bad pair' }),
};

export type Significance = ParamValues<typeof significance>;
export type DirectionRules = ParamValues<typeof directionRules>;
type Choices = ParamValues<{ search: typeof search; normalise: typeof normalise; distanceMode: typeof distanceMode }>;
export type Search = Choices['search'];
export type Normalise = Choices['normalise'];
export type DistanceMode = Choices['distanceMode'];

export function checkSignificance({ minProminence, maxProminence = Infinity }: Significance): void {
  if (minProminence <= maxProminence) return;
  throw new ScopeflowError(
    `minProminence (${minProminence}) is above maxProminence (${maxProminence}), so no peak would count; swap them`,
  );
}
