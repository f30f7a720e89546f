/** The unit of a channel's values is kept in the image's metadata, as `unit.NAME`, so that files carry it too. */
import { channelNames, type Description } from './description.js';

const keyOf = (channel: string): string => `unit.${channel}`;

/** One for each channel; empty where there is none. */
export const unitsOf = (description: Description): string[] =>
  channelNames(description).map((name) => description.metadata[keyOf(name)] ?? '');

/** The metadata with these units, one for each channel, in place of any that it had. */
export function metadataWithUnits(description: Description, units: readonly string[]): Description['metadata'] {
  const others = Object.entries(description.metadata).filter(([key]) => !key.startsWith(keyOf('')));
  const own = channelNames(description).flatMap((name, c) => (units[c] ? [[keyOf(name), units[c]] as const] : []));
  return Object.fromEntries([...others, ...own]);
}
