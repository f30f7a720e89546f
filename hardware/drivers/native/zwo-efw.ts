import { boolean } from '../../../engine/node/params.js';
import { quote } from '../../../engine/text/suggest.js';
import { deviceError } from '../../devices/device.js';
import { defineDriver, type Share } from '../../devices/driver.js';
import { isWhole, JAMMED, selectorOn, slotsOf } from '../selector.js';
import { motion } from '../timing.js';
import { poll } from '../waiting.js';
import { Remote } from './remote.js';
import type { EfwSession } from './sdk/efw.js';
import { index, library, libraryOf, type Vendor } from './settings.js';

const VENDOR: Vendor = {
  sdk: 'efw',
  product: "ZWO's EFW SDK",
  windows: 'EFW_filter.dll',
  linux: 'libEFWFilter.so',
  mac: 'libEFWFilter.dylib',
};

const efwSlots = (share: Share): Map<string, number> =>
  slotsOf(share, 'a slot, counted from 0', (slot) => (isWhole(slot, 0, 127) ? slot : undefined));

export default defineDriver({
  name: 'zwo-efw',
  kind: 'selector',
  summary: 'ZWO EFW filter wheels, over USB.',
  help:
    'A position is a slot, counted from 0: one less than the number on the wheel. A wheel that was just plugged in ' +
    'turns by itself to count its slots, and opening waits for that.',
  settings: {
    library: library(VENDOR),
    index: index('Which of the connected wheels, from 0'),
    unidirectional: boolean({ help: 'Always turn the same way, which is slower; unset: as the wheel is' }),
    ...motion(10),
  },
  check: (_, share) => void efwSlots(share),
  async open(settings, opening) {
    const slots = efwSlots(opening);
    const remote = await Remote.open<EfwSession>(libraryOf(VENDOR, settings.library), settings, opening);
    const position = (): Promise<number | undefined> => remote.call('position', [], { doing: 'asking its position' });
    const until = async (doing: string, holds: () => Promise<boolean>, signal?: AbortSignal): Promise<void> => {
      if (await poll(holds, settings, signal)) return;
      throw deviceError(opening.name, `${doing}: timed out after ${settings.moveTimeout} s; ${JAMMED}`);
    };
    const move = async (slot: number, signal?: AbortSignal): Promise<void> => {
      const doing = `turning to slot ${slot}`;
      await until(doing, () => remote.call('turnTo', [slot], { doing }), signal);
      await until(doing, async () => (await position()) === slot, signal);
    };
    const locate = (): Promise<(slot: number) => boolean> => position().then((now) => (slot) => slot === now);

    try {
      const doing = 'counting its slots';
      let wheel: ReturnType<EfwSession['describe']>;
      await until(
        doing,
        async () => (wheel = await remote.call('describe', [], { doing })) !== undefined,
        opening.signal,
      );
      const { name, count } = wheel!;
      for (const [filter, slot] of slots) {
        if (slot >= count)
          throw deviceError(
            opening.name,
            `the position of ${quote(filter)} is ${slot}, but the wheel has the slots 0 to ${count - 1}; mend the rig file`,
          );
      }
      return selectorOn(remote, { identity: `ZWO ${name}, ${count} slots`, slots, move, locate }, settings);
    } catch (error) {
      await remote.close().catch(() => {});
      throw error;
    }
  },
});
