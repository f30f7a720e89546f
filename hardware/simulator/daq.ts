import type { Daq, Waveforms } from '../devices/daq.js';
import { deviceError } from '../devices/device.js';
import type { Link } from './link.js';
import type { World } from './world.js';

const durationOf = ({ sampleRate, analog, pulses }: Waveforms): number =>
  Math.max((analog[0]?.volts.length ?? 0) / sampleRate, ...pulses.map(({ delay, width }) => delay + width));

/** What a card's commands do to the world. */
function effectsOn(world: World): {
  setLines(levels: ReadonlyMap<string, boolean>): void;
  setVolts(levels: Parameters<Daq['setVolts']>[0]): void;
  play(waveforms: Waveforms, played: () => Promise<void>): Promise<void>;
} {
  return {
    setLines: (levels) => levels.forEach((level, line) => world.lines.set(line, level)),
    setVolts: (levels) => levels.forEach(({ line, volts }) => world.volts.set(line, volts)),
    async play(waveforms, played) {
      world.playing = waveforms;
      const isStep = ({ line }: { line: string }): boolean => line === world.rig.sweep?.stage?.line;
      // An output that is cut off stays where it is. The worst case is the one to test against.
      for (const { line, volts } of waveforms.analog)
        world.volts.set(
          line,
          volts.reduce((a, b) => Math.max(a, b)),
        );
      try {
        for (const pulse of waveforms.pulses) if (!isStep(pulse)) world.pulses.next(pulse.line);
        await played();
        for (const pulse of waveforms.pulses) if (isStep(pulse)) world.pulses.next(pulse.line);
        for (const { line, volts } of waveforms.analog) world.volts.set(line, volts[volts.length - 1]);
      } finally {
        world.playing = undefined;
      }
    },
  };
}

export function simulatedDaq(link: Link, world: World): Daq {
  const effects = effectsOn(world);
  let loaded: Waveforms | undefined;
  return {
    ...link.device('DAQ card'),
    setLines: (levels) => link.send('setLines', { lines: Object.fromEntries(levels) }, () => effects.setLines(levels)),
    setVolts: (levels) =>
      link.send('setVolts', { lines: Object.fromEntries(levels.map(({ line, volts }) => [line, volts])) }, () => {
        if (loaded) throw deviceError(link.name, 'its analog lines are reserved for the waveforms that are loaded');
        effects.setVolts(levels);
      }),
    load: (waveforms) => link.send('load', {}, () => void (loaded = waveforms)),
    async play(signal) {
      signal?.throwIfAborted();
      const waveforms = await link.send('play', {}, () => loaded);
      if (!waveforms) throw deviceError(link.name, 'no waveforms are loaded');
      await effects.play(waveforms, () => link.clock.sleep(durationOf(waveforms), signal));
    },
    unload: () => link.send('unload', {}, () => (loaded = undefined)),
  };
}

/** A real card, whose outputs a simulated camera or stage is to see. */
export function watchedDaq(daq: Daq, world: World): Daq {
  const effects = effectsOn(world);
  let loaded: Waveforms | undefined;
  return {
    identity: daq.identity,
    close: () => daq.close(),
    setLines: (levels) => daq.setLines(levels).then(() => effects.setLines(levels)),
    setVolts: (levels) => daq.setVolts(levels).then(() => effects.setVolts(levels)),
    load: (waveforms) => daq.load((loaded = waveforms)),
    play: (signal) => (loaded ? effects.play(loaded, () => daq.play(signal)) : daq.play(signal)),
    unload: () => daq.unload(),
  };
}
