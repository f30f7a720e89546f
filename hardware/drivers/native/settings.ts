import { choice, integer, type Param, param } from '../../../engine/node/params.js';
import { NO_EFFECT, seconds, timeLimit } from '../timing.js';
import type { LibraryName } from './native-worker.js';

/** A vendor's library, under the names that its installer gives it. */
export interface Vendor extends Omit<LibraryName, 'file'> {
  readonly windows: string;
  readonly linux: string;
  readonly mac?: string;
}

export function libraryOf({ sdk, product, windows, linux, mac = linux }: Vendor, given?: string): LibraryName {
  const usual = process.platform === 'win32' ? windows : process.platform === 'darwin' ? mac : linux;
  return { sdk, product, file: given ?? usual };
}

export const library = ({ windows, linux }: Vendor): Param<string | undefined> =>
  param(
    { type: 'string', minLength: 1 },
    { help: `The name or full path of the vendor's library; by default ${windows} or ${linux}` },
    (file: string) => file,
  );

export const index = (help: string): Param<number> => integer({ default: 0, minimum: 0, maximum: 127, help });

export const unusedPollInterval = seconds(0.05, NO_EFFECT);

export const direction = choice(['forward', 'backward'], {
  default: 'forward',
  help: "Of the rolling readout, if the rig's camera has a lineTime; it must follow the waist of the sheet",
});

/** What the driver of every camera takes. */
export const cameraSettings = (
  vendor: Vendor,
  mostBuffers = 1024,
): { library: Param<string | undefined> } & Record<
  'index' | 'buffers' | 'timeout' | 'pollInterval',
  Param<number>
> => ({
  library: library(vendor),
  index: index('Which of the connected cameras, from 0'),
  buffers: integer({
    default: Math.min(32, mostBuffers),
    minimum: 2,
    maximum: mostBuffers,
    help: 'Frames in the ring that the camera writes to',
  }),
  timeout: timeLimit(2, 'The longest wait for a frame beyond its due time'),
  pollInterval: unusedPollInterval,
});
