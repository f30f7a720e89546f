import { boolean } from '../../../engine/node/params.js';
import type { Daq, Waveforms } from '../../devices/daq.js';
import { deviceError } from '../../devices/device.js';
import { defineDriver } from '../../devices/driver.js';
import { NO_EFFECT, timeLimit } from '../timing.js';
import { Remote } from './remote.js';
import type { DaqmxSession } from './sdk/daqmx.js';
import { index, library, libraryOf, unusedPollInterval, type Vendor } from './settings.js';

const VENDOR: Vendor = { sdk: 'daqmx', product: 'NI-DAQmx', windows: 'nicaiu.dll', linux: 'libnidaqmx.so.1' };

/** The library waits for the end of a sweep in slices of this many seconds. A laser is switched off between two. */
const SLICE = 0.005;

const durationOf = ({ sampleRate, analog, pulses }: Waveforms): number =>
  Math.max((analog[0]?.volts.length ?? 0) / sampleRate, ...pulses.map(({ delay, width }) => delay + width));

function daqOn(remote: Remote<DaqmxSession>, timeout: number): Daq {
  let loaded: Waveforms | undefined;

  async function playThrough(waveforms: Waveforms, signal?: AbortSignal): Promise<void> {
    const doing = 'playing a sweep';
    await remote.call('start', [], { doing });
    const deadline = performance.now() + 1000 * (durationOf(waveforms) + timeout);
    for (let isLate = false; !isLate;) {
      signal?.throwIfAborted();
      isLate = performance.now() > deadline;
      if (await remote.call('finish', [SLICE], { doing })) return;
    }
    const { trigger } = waveforms;
    const suspect = trigger ? `that ${trigger.out} is wired to ${trigger.in}` : 'the card in NI MAX';
    throw deviceError(
      remote.device,
      `${doing}: DAQmxWaitUntilTaskDone gave -200560, timeout, still ${timeout} s after it should have ended; check ${suspect}`,
    );
  }

  return {
    identity: remote.identity,
    setLines: (levels) => remote.call('setLines', [[...levels]], { doing: 'setting lines' }),
    setVolts: (levels) => remote.call('setVolts', [levels], { doing: 'setting volts' }),
    async load(waveforms) {
      loaded = undefined;
      await remote.call('load', [waveforms], { doing: 'loading waveforms', isSlow: true });
      loaded = waveforms;
    },
    async play(signal) {
      signal?.throwIfAborted();
      if (!loaded) throw deviceError(remote.device, 'no waveforms are loaded');
      try {
        await playThrough(loaded, signal);
      } catch (error) {
        await remote.call('stop', [], { doing: 'stopping a sweep' }).catch(() => {});
        throw error;
      }
    },
    async unload() {
      loaded = undefined;
      if (!remote.isClosed) await remote.call('unload', [], { doing: 'unloading waveforms' });
    },
    close: () => remote.close(),
  };
}

export default defineDriver({
  name: 'ni-daqmx',
  kind: 'daq',
  summary: 'National Instruments cards, for waveforms, triggers, lasers and shutters, through NI-DAQmx.',
  help:
    'Lines are named as in NI MAX, one each: `Dev1/ao0`, `Dev1/port0/line2`, `Dev1/ctr0`, `/Dev1/PFI0`. One device ' +
    'in the rig file serves every card in the computer. The analog lines of a card, or of a CompactDAQ chassis, play ' +
    'as one task. Wire `sweep.trigger.out` to `sweep.trigger.in`, so that all tasks start on one edge; without a ' +
    'trigger they start in turn, milliseconds apart. A card holds its last levels when the program is killed or the ' +
    'computer fails, so the lasers need an interlock of their own.',
  settings: {
    library: library(VENDOR),
    index: index(NO_EFFECT),
    reserve: boolean({ default: false, help: 'Reserve the tasks once they are set up, as CompactDAQ needs' }),
    timeout: timeLimit(2, 'The longest wait for a call, and for a sweep beyond its duration'),
    pollInterval: unusedPollInterval,
  },
  async open(settings, opening) {
    const remote = await Remote.open<DaqmxSession>(libraryOf(VENDOR, settings.library), settings, opening);
    return daqOn(remote, settings.timeout);
  },
});
