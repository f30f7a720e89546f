import { ScopeflowError } from '../../../../engine/errors.js';
import type { CameraReadout, CameraSetup } from '../../../devices/camera.js';
import { checkIndex, type CLibrary, POINTER, releaseAll, type Sdk, textIn, Undo } from './c-library.js';
import { areaNote, type CameraSession, type CameraSettings, centred, checkRing, lostFrame, stopped } from './frames.js';

interface Settings extends CameraSettings {
  readonly readoutPort: number;
  readonly speedIndex: number;
  readonly gainIndex: number;
  readonly exposeOut: number;
  readonly lineDelay?: number;
  readonly direction: 'forward' | 'backward';
}

/** The highest byte of each says its type. */
const PARAMETER = {
  'sensor width': 0x0602003a,
  'sensor height': 0x06020039,
  readoutPort: 0x090200f7,
  speedIndex: 0x01020201,
  gainIndex: 0x01020200,
  'bit depth': 0x010201ff,
  'frame metadata': 0x0b0300a8,
  'exposure unit': 0x09030002,
  exposure: 0x08030008,
  'scan mode': 0x090300fa,
  'scan direction': 0x090300fb,
  lineDelay: 0x060300fd,
  'line time': 0x100300fe,
};
type Parameter = keyof typeof PARAMETER;

const [CURRENT, AVAILABLE] = [0, 8];
const [INTERNAL, RISING_EDGE, OVERWRITE, HALT, READOUT_FAILED] = [0x700, 0x900, 1, 1, 4];
const FRAME_NUMBER_AT = 20;
const ALIGNMENT = 4096;
/** The library takes up to 4 GiB, but koffi allocates less than 2. */
const LARGEST_RING = 2 ** 31 - 2 * ALIGNMENT;

const CABLE = "check the camera's cable and power, and close other programs that use it";
const SETTINGS = 'check the rig file against what this camera can do';

const pause = new Int32Array(new SharedArrayBuffer(4));

function bind(library: CLibrary) {
  const raw = library.functions('uint16', {
    pl_pvcam_init: [],
    pl_pvcam_uninit: [],
    pl_error_message: ['int16', POINTER],
    pl_cam_get_total: [POINTER],
    pl_cam_get_name: ['int16', POINTER],
    pl_cam_open: [POINTER, POINTER, 'int16'],
    pl_cam_close: ['int16'],
    pl_create_frame_info_struct: [POINTER],
    pl_release_frame_info_struct: [POINTER],
    pl_set_param: ['int16', 'uint32', POINTER],
    pl_get_param: ['int16', 'uint32', 'int16', POINTER],
    pl_exp_setup_cont: ['int16', 'uint16', POINTER, 'int16', 'uint32', POINTER, 'int16'],
    pl_exp_start_cont: ['int16', POINTER, 'uint32'],
    pl_exp_check_cont_status_ex: ['int16', POINTER, POINTER, POINTER, POINTER],
    pl_exp_abort: ['int16', 'int16'],
  });
  const errors = library.functions('int16', { pl_error_code: [] });
  const failure = (call: string, remedy: string): ScopeflowError => {
    const [code, text] = [errors('pl_error_code'), Buffer.alloc(256)];
    raw('pl_error_message', code, text);
    return new ScopeflowError(`${call} failed with ${code}, ${textIn(text)}; ${remedy}`);
  };
  const call = (name: Parameters<typeof raw>[0], ...args: unknown[]): void => {
    if (raw(name, ...args) === 0) throw failure(name, CABLE);
  };
  return { library, raw, failure, call };
}

class PvcamSession implements CameraSession {
  #camera = -1;
  #info = 0n;
  readonly #opened = new Undo();
  readonly #armed = new Undo();
  #run?: { ring: bigint; frameBytes: number; buffers: number; taken: number; captured: number };

  constructor(
    private readonly api: ReturnType<typeof bind>,
    private readonly settings: Settings,
  ) {}

  open(): string {
    const { call } = this.api;
    const [total, handle, name, info] = [new Int16Array(1), new Int16Array(1), Buffer.alloc(32), new BigUint64Array(1)];
    call('pl_cam_get_total', total);
    checkIndex(this.settings.index, total[0], 'camera');
    call('pl_cam_get_name', this.settings.index, name);
    call('pl_cam_open', name, handle, 0);
    this.#camera = handle[0];
    this.#opened.add(() => call('pl_cam_close', this.#camera));
    call('pl_create_frame_info_struct', info);
    this.#info = info[0];
    this.#opened.add(() => call('pl_release_frame_info_struct', this.#info));
    for (const setting of ['readoutPort', 'speedIndex', 'gainIndex'] as const)
      this.#set(setting, this.settings[setting]);
    const bits = this.#get('bit depth');
    if (bits <= 8 || bits > 16) {
      throw new ScopeflowError(
        `it gives ${bits} bits a pixel, and 9 to 16 are needed; choose another readoutPort, speedIndex or gainIndex`,
      );
    }
    if (this.#has('frame metadata')) this.#set('frame metadata', 0);
    return `Photometrics ${textIn(name)}, ${bits} bits`;
  }

  arm(setup: CameraSetup): CameraReadout {
    this.disarm();
    const { binning } = setup;
    const area = centred(setup, { width: this.#get('sensor width'), height: this.#get('sensor height') });
    const { left, top } = area;
    const region = Uint16Array.of(left, left + area.width - 1, binning, top, top + area.height - 1, binning);
    const isRolling = this.#setScan(setup, region);
    const { frameBytes, exposure } = this.#prepare(setup, region);
    const [width, height] = [area.width / binning, area.height / binning];
    if (frameBytes < 2 * width * height)
      throw new ScopeflowError(
        `its frames have ${frameBytes} bytes, too few for ${width} × ${height} pixels; ${SETTINGS}`,
      );
    const lineTime = isRolling ? this.#get('line time') / 1e9 : undefined;
    this.#armed.attempt(() => this.#start(frameBytes));
    return { width, height, exposure, lineTime, notes: areaNote(area) };
  }

  take(target: Uint8Array, ms: number): boolean {
    const run = this.#run;
    if (!run) throw stopped();
    for (const end = performance.now() + ms; run.captured <= run.taken; Atomics.wait(pause, 0, 0, 1)) {
      if ((run.captured = this.#captured()) > run.taken) break;
      if (performance.now() > end) return false;
    }
    target.set(this.api.library.bytesAt(run.ring + BigInt((run.taken % run.buffers) * run.frameBytes), target.length));
    checkRing(run.taken++, (run.captured = this.#captured()), run.buffers);
    return true;
  }

  disarm(): void {
    this.#run = undefined;
    this.#armed.run();
  }

  close(): void {
    releaseAll(
      () => this.disarm(),
      () => this.#opened.run(),
    );
  }

  /** Says whether the readout is a rolling one. */
  #setScan(setup: CameraSetup, region: Uint16Array): boolean {
    const { lineTime } = setup;
    const { lineDelay, direction } = this.settings;
    const isRolling = (lineDelay ?? lineTime) !== undefined;
    if (this.#has('scan mode')) this.#set('scan mode', Number(isRolling));
    else if (isRolling)
      throw new ScopeflowError(
        'this camera has no programmable scan mode; leave lineTime and lineDelay out of the rig file',
      );
    if (!isRolling) return false;
    this.#set('scan direction', direction === 'forward' ? 0 : 1);
    const nearest = (): number => {
      // The base line time depends on the speed, and is known only once a capture is prepared.
      this.#prepare(setup, region);
      const base = this.#get('line time') / 1e9 / (this.#get('lineDelay') + 1);
      return Math.min(Math.max(Math.round((lineTime as number) / base) - 1, 0), 0xffff);
    };
    this.#set('lineDelay', lineDelay ?? nearest());
    return true;
  }

  /** In microseconds if the camera can count that far in them, else in milliseconds. */
  #prepare({ exposure, trigger }: CameraSetup, region: Uint16Array): { frameBytes: number; exposure: number } {
    const { raw, failure } = this.api;
    const mode = (trigger === 'external' ? RISING_EDGE : INTERNAL) | this.settings.exposeOut;
    const bytes = new Uint32Array(1);
    const tryIn = (perSecond: number): number | undefined => {
      const count = Math.max(1, Math.round(exposure * perSecond));
      if (count >= 2 ** 32 || !raw('pl_exp_setup_cont', this.#camera, 1, region, mode, count, bytes, OVERWRITE))
        return undefined;
      return (this.#has('exposure') ? this.#get('exposure') : count) / perSecond;
    };
    const hasUnits = this.#has('exposure unit');
    let taken = hasUnits && this.#trySet('exposure unit', 1) ? tryIn(1e6) : undefined;
    if (taken === undefined && hasUnits) this.#set('exposure unit', 0);
    taken ??= tryIn(1e3);
    if (taken === undefined) throw failure(`pl_exp_setup_cont(region ${region.join(' ')}, ${exposure} s)`, SETTINGS);
    return { frameBytes: bytes[0], exposure: taken };
  }

  #start(frameBytes: number): void {
    const { library, call } = this.api;
    const buffers = Math.min(this.settings.buffers, Math.floor(LARGEST_RING / frameBytes));
    const memory = library.koffi.alloc('uint64', Math.ceil((buffers * frameBytes + ALIGNMENT) / 8)) as bigint;
    const ring = memory + BigInt(ALIGNMENT) - (memory % BigInt(ALIGNMENT));
    this.#armed.add(() => {
      // If the camera does not stop, it may go on writing, and the ring must stay.
      call('pl_exp_abort', this.#camera, HALT);
      library.koffi.free(memory);
    });
    // The number of the last capture's last frame must not count for this one.
    this.#frameNumber.fill(0);
    call('pl_exp_start_cont', this.#camera, ring, buffers * frameBytes);
    this.#run = { ring, frameBytes, buffers, taken: 0, captured: 0 };
  }

  get #frameNumber(): Int32Array {
    return new Int32Array(this.api.library.bytesAt(this.#info + BigInt(FRAME_NUMBER_AT), 4).buffer);
  }

  #captured(): number {
    const [status, unused] = [new Int16Array(1), new Uint32Array(2)];
    this.api.call('pl_exp_check_cont_status_ex', this.#camera, status, unused, unused.subarray(1), this.#info);
    if (status[0] === READOUT_FAILED) throw lostFrame('as its readout failed');
    return this.#frameNumber[0];
  }

  #has(parameter: Parameter): boolean {
    const answer = new Uint16Array(1);
    return this.api.raw('pl_get_param', this.#camera, PARAMETER[parameter], AVAILABLE, answer) !== 0 && answer[0] !== 0;
  }

  /** None is negative, so the low bytes of a zeroed 64-bit number serve every type. */
  #get(parameter: Parameter): number {
    const value = new BigUint64Array(1);
    if (this.api.raw('pl_get_param', this.#camera, PARAMETER[parameter], CURRENT, value)) return Number(value[0]);
    throw this.api.failure(`pl_get_param(${parameter})`, CABLE);
  }

  #trySet(parameter: Parameter, value: number): boolean {
    return this.api.raw('pl_set_param', this.#camera, PARAMETER[parameter], BigUint64Array.of(BigInt(value))) !== 0;
  }

  #set(parameter: Parameter, value: number): void {
    if (!this.#trySet(parameter, value)) throw this.api.failure(`pl_set_param(${parameter}, ${value})`, SETTINGS);
  }
}

export function pvcam(library: CLibrary): Sdk<Settings> {
  const api = bind(library);
  const started = new Undo();
  return {
    start() {
      api.call('pl_pvcam_init');
      started.add(() => api.call('pl_pvcam_uninit'));
    },
    end: () => started.run(),
    session: (settings) => new PvcamSession(api, settings),
  };
}
