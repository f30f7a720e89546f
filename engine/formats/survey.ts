import type { Description } from '../data/description.js';
import type { Series } from './format.js';
import { concerning, type OpenFile, seriesNames } from './read.js';

export interface SeriesSurvey {
  readonly name: string;
  readonly series: Series;
  /** Of the finest level. */
  readonly description: Description;
  /** Why planes are absent, if they are. */
  readonly damage?: string;
}

/** Describes every series of a file, also those that are too large or too damaged to read. */
export function survey(file: OpenFile): Promise<SeriesSurvey[]> {
  return concerning(
    file.path,
    () => {},
    async () => {
      const surveys: SeriesSurvey[] = [];
      for (const [index, name] of seriesNames(file).entries()) {
        const series = file.series[index];
        const { image, gaps } = await series.level(0);
        surveys.push({ name, series, description: image.description, damage: gaps?.cause });
      }
      return surveys;
    },
  );
}
