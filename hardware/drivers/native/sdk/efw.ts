import { ScopeflowError } from '../../../../engine/errors.js';
import { callText, checkIndex, type CLibrary, POINTER, type Sdk, type Session, Undo } from './c-library.js';

interface Settings {
  readonly index: number;
  readonly unidirectional?: boolean;
}

export interface EfwSession extends Session {
  /** Unset while it is still counting its slots. */
  describe(): { name: string; count: number } | undefined;
  /** Starts a move. False if it is still on another, and so has not taken this one. */
  turnTo(slot: number): boolean;
  /** Unset while it moves. */
  position(): number | undefined;
}

const MOVING = 5;
const REPLUG = 'unplug the wheel and plug it in again';
const ERRORS: Readonly<Record<number, string>> = {
  1: 'bad index; check "index" in the rig file',
  2: `bad id; ${REPLUG}`,
  3: "bad value; check the filter's position in the rig file",
  4: 'unplugged; check its cable, and on Linux that you may open its hidraw device',
  5: 'moving; wait until it stands',
  6: `the wheel is in error; check that nothing blocks it, then ${REPLUG}`,
  7: `other error; close other programs that use it, or ${REPLUG}`,
  8: 'unsupported; update its firmware',
  9: `closed; ${REPLUG}`,
};

export function efw(library: CLibrary): Sdk<Settings> {
  const info = library.struct({ id: 'int32', name: library.koffi.array('char', 64, 'String'), slots: 'int32' });
  const raw = library.functions('int32', {
    EFWGetNum: [],
    EFWGetID: ['int32', POINTER],
    EFWOpen: ['int32'],
    EFWClose: ['int32'],
    EFWGetProperty: ['int32', info.pointer],
    EFWSetDirection: ['int32', 'bool'],
    EFWSetPosition: ['int32', 'int32'],
    EFWGetPosition: ['int32', POINTER],
  });
  const failure = (name: string, args: unknown[], code: number): ScopeflowError =>
    new ScopeflowError(
      `${callText(name, args)} failed with ${code}, ${ERRORS[code] ?? `of unknown meaning; ${REPLUG}`}`,
    );
  const unlessMoving = (name: Parameters<typeof raw>[0], ...args: unknown[]): boolean => {
    const code = raw(name, ...args);
    if (code !== 0 && code !== MOVING) throw failure(name, args, code);
    return code === 0;
  };
  const call = (name: Parameters<typeof raw>[0], ...args: unknown[]): void => {
    if (!unlessMoving(name, ...args)) throw failure(name, args, MOVING);
  };

  function session({ index, unidirectional }: Settings): EfwSession {
    const id = new Int32Array(1);
    const opened = new Undo();
    return {
      open() {
        checkIndex(index, raw('EFWGetNum'), 'wheel');
        call('EFWGetID', index, id);
        call('EFWOpen', id[0]);
        opened.add(() => call('EFWClose', id[0]));
        return 'ZWO EFW';
      },
      describe() {
        const wheel = { name: '', slots: 0 };
        if (!unlessMoving('EFWGetProperty', id[0], wheel)) return undefined;
        if (unidirectional !== undefined) call('EFWSetDirection', id[0], unidirectional);
        return { name: wheel.name, count: wheel.slots };
      },
      turnTo: (slot) => unlessMoving('EFWSetPosition', id[0], slot),
      position() {
        const slot = new Int32Array(1);
        return unlessMoving('EFWGetPosition', id[0], slot) && slot[0] >= 0 ? slot[0] : undefined;
      },
      close: () => opened.run(),
    };
  }
  return { session };
}
