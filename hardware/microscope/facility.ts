import type { Facility } from '../../engine/compute/facilities.js';
import type { Work } from '../../engine/compute/work.js';
import { listOf } from '../../engine/text/suggest.js';
import { RIG } from '../rig/facility.js';
import type { Rig } from '../rig/rig.js';
import { Microscope } from './microscope.js';

/** The connected microscope. A caller that has one already lends it to the run. */
export const MICROSCOPE: Facility<Microscope> = {
  open: async (facilities) =>
    Microscope.connect(await facilities.use(RIG), { warn: facilities.warn, prompt: facilities.premises.prompt }),
  close: (microscope) => microscope.close(),
};

function simulationNotice({ file, devices }: Rig): string | undefined {
  const simulated = [...devices.values()].flatMap(({ name, driver }) => (driver ? [] : name));
  if (file === undefined) return 'this is the simulated microscope; give --rig FILE to use a real one';
  if (simulated.length === devices.size) return 'every device of this rig is simulated';
  return simulated.length > 0 ? `these devices of the rig are simulated: ${listOf(simulated)}` : undefined;
}

/** A run's use of the microscope, which ends dark whether or not the microscope stays connected. */
const BOOKING: Facility<{ microscope: Microscope; watch?: Disposable }> = {
  async open(facilities) {
    const microscope = await facilities.use(MICROSCOPE);
    const notice = simulationNotice(microscope.rig);
    if (notice) facilities.warn(notice);
    return { microscope };
  },
  async close({ microscope, watch }) {
    watch?.[Symbol.dispose]();
    await microscope.use(undefined, () => microscope.light.dark());
  },
};

/** Runs a node's task with the microscope. When the run is stopped or fails, now or later, the rig is made safe at once. */
export async function withMicroscope<T>(
  work: Work,
  task: (microscope: Microscope, signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const booking = await work.facilities.use(BOOKING);
  const { microscope } = booking;
  if (!booking.watch) {
    const stop = (): void => void microscope.stop();
    work.signal.addEventListener('abort', stop, { once: true });
    booking.watch = { [Symbol.dispose]: () => work.signal.removeEventListener('abort', stop) };
  }
  return microscope.use(work.signal, (signal) => task(microscope, signal));
}
