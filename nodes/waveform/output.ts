import { channelNames } from '../../engine/data/description.js';
import type { Image } from '../../engine/data/image.js';
import type { Work } from '../../engine/compute/work.js';
import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { integer, list } from '../../engine/node/params.js';
import { samplesOf } from '../../engine/pixels/memory.js';
import { quote, unknownName } from '../../engine/text/suggest.js';
import type { Waveforms } from '../../hardware/devices/daq.js';
import { withMicroscope } from '../../hardware/microscope/facility.js';
import { STATE_PORT, stateTable } from '../../hardware/microscope/readings.js';
import { RIG } from '../../hardware/rig/facility.js';
import type { Rig, Sweep } from '../../hardware/rig/rig.js';
import { checkVolts, type Output, outputsOf, type SweepChannel } from '../../hardware/waveforms/sweep.js';

/** The line of each channel. */
function linesFor(rig: Rig, { description }: Image, lines: readonly string[] | undefined): Output[] {
  const { t, c, z, y } = description.shape;
  if (t * z * y > 1)
    throw new ScopeflowError(
      'a waveform is one row of volts for each channel, but this image has more; crop it to one row',
    );
  if (lines && lines.length !== c)
    throw new ScopeflowError(`"lines" names ${lines.length}, but the image has ${c} channels; give one for each`);
  const outputs = outputsOf(rig);
  return (lines ?? channelNames(description)).map((name, index, all) => {
    const output = outputs.find((each) => each.name === name);
    const known = outputs.map((each) => each.name);
    if (!output)
      throw new ScopeflowError(`${unknownName('line', name, known)}${lines ? '' : '; name the lines in "lines"'}`);
    if (all.indexOf(name) < index)
      throw new ScopeflowError(`two channels go to the line ${quote(name)}; give each its own`);
    return output;
  });
}

/** A counter gives one pulse, where the samples are above half its range. */
function pulsesOf({ name, line, max, volts }: SweepChannel, sampleRate: number): Waveforms['pulses'] {
  const isHigh = (value: number): boolean => value > max / 2;
  const [first, last] = [volts.findIndex(isHigh), volts.findLastIndex(isHigh)];
  if (first < 0) return [];
  if (volts.subarray(first, last).every(isHigh))
    return [{ line, delay: first / sampleRate, width: (last + 1 - first) / sampleRate }];
  throw new ScopeflowError(
    `the line ${quote(name)} gives one pulse, but its channel has several; play one, with "repeat"`,
  );
}

async function waveformsFrom(
  rig: Rig,
  image: Image,
  lines: readonly string[] | undefined,
  work: Work,
): Promise<Waveforms> {
  const outputs = linesFor(rig, image, lines);
  const { c, x } = image.description.shape;
  work.checkMemory(16 * c * x, 'the waveforms', 'play a shorter one, with "repeat"');
  const samples = await samplesOf(image, work);
  const channels = outputs.map((output, index) => ({
    ...output,
    volts: Float64Array.from(samples.subarray(index * x, (index + 1) * x)),
  }));
  for (const channel of channels) checkVolts(channel, channel.volts);
  const { sampleRate, trigger } = rig.sweep as Sweep;
  const pulses = channels.flatMap((channel) => (channel.isCounter ? pulsesOf(channel, sampleRate) : []));
  return { sampleRate, trigger, pulses, analog: channels.filter(({ isCounter }) => !isCounter) };
}

export const output = defineNode({
  type: 'waveform.output',
  summary: "Plays waveforms on the rig's analog lines.",
  help: `The channels are played together at the rig's sample rate. A voltage outside a line's range, or NaN, is refused \
before anything is played; a laser's range is 0 to its \`maxVolts\`. It enables no laser. Each line keeps its last \
sample, until the next frame or the end of the run puts the lasers at 0 V.`,
  acts: true,
  inputs: { image: { type: 'image', help: 'One row of volts for each channel' } },
  outputs: { table: STATE_PORT },
  params: {
    lines: list('text', {
      help: "One for each channel, named as those of a sweep; by default the channels' own names",
    }),
    repeat: integer({ default: 1, minimum: 1, help: 'How many times to play them' }),
  },
  rehearse: async ({ image }, { lines }, work) =>
    void (await waveformsFrom(await work.facilities.use(RIG), image, lines, work)),
  run: ({ image }, { lines, repeat }, work) =>
    withMicroscope(work, async (microscope, signal) => {
      const { light, rig } = microscope;
      await light.load(await waveformsFrom(rig, image, lines, work));
      for (let count = 0; count < repeat; count++) await light.play(signal);
      await light.unload();
      return { table: await stateTable(microscope) };
    }),
});
