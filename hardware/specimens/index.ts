import { cells } from './cells.js';

export const SPECIMENS = { cells };

export type SpecimenName = keyof typeof SPECIMENS;
