import { deviceError } from '../devices/device.js';
import type { Instrument } from '../devices/instrument.js';
import type { Link } from './link.js';

/** It echoes what it is sent. */
export function simulatedInstrument(link: Link): Instrument {
  let received = '';
  /** When each character of it came. */
  let times: number[] = [];
  return {
    ...link.device('instrument'),
    write: (text) =>
      link.send('write', { text }, () => {
        received += text;
        times = times.concat(Array<number>(text.length).fill(link.clock.now()));
      }),
    async read({ terminator, count, timeout }, signal) {
      const whole = (): string[] => received.split(terminator).slice(0, -1).slice(0, count);
      signal?.throwIfAborted();
      await link.send('read', { count }, () => {});
      if (whole().length < count) await link.clock.sleep(timeout, signal);
      const texts = whole();
      if (texts.length < count)
        throw deviceError(
          link.name,
          `timeout: ${texts.length} of ${count} lines came in ${timeout} s; a simulated instrument only echoes what it is sent`,
        );
      let end = 0;
      const lines = texts.map((text) => ({
        text: terminator === '\n' ? text.replace(/\r$/, '') : text,
        time: times[(end += text.length + terminator.length) - 1],
      }));
      [received, times] = [received.slice(end), times.slice(end)];
      return lines;
    },
  };
}
