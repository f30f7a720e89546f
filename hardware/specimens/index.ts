import { cells } from './cells.js';
import { fibres } from './fibres.js';

export const SPECIMENS = { cells, fibres };

export type SpecimenName = keyof typeof SPECIMENS;
