import { ScopeflowError } from '../../../../engine/errors.js';
import type { CameraReadout, CameraSetup } from '../../../devices/camera.js';
import { callText, checkIndex, type CLibrary, hex, POINTER, releaseAll, type Sdk, textIn, Undo } from './c-library.js';
import {
  type Area,
  areaNote,
  type CameraSession,
  type CameraSettings,
  centred,
  checkRing,
  lostFrame,
  type Size,
  stopped,
} from './frames.js';

interface Settings extends CameraSettings {
  readonly readoutSpeed?: number;
  readonly defectCorrection: boolean;
  readonly direction: 'forward' | 'backward';
}

const PROPERTY = {
  'sensor mode': 0x400210,
  'defect correction': 0x470010,
  'readout speed': 0x400110,
  'pixel type': 0x420270,
  binning: 0x401110,
  subarray: 0x402150,
  'subarray left': 0x402110,
  'subarray width': 0x402120,
  'subarray top': 0x402130,
  'subarray height': 0x402140,
  'trigger active': 0x100120,
  'trigger mode': 0x100210,
  'trigger polarity': 0x100220,
  'trigger source': 0x100110,
  'readout direction': 0x400130,
  'line interval': 0x403850,
  exposure: 0x1f0110,
  'image width': 0x420210,
  'image height': 0x420220,
};
type Property = keyof typeof PROPERTY;

const [OFF, ON, AREA, LIGHT_SHEET, MONO_16] = [1, 2, 1, 12, 2];
const [MODEL, FRAME_READY, SEQUENCE] = [0x04000104, 2, -1];
const TIMEOUT = 0x80000106;
/** The ways in which a camera says that it lacks a property. */
const LACKING = [0x80000825, 0x80000828, 0x80000f03];

const CABLE = 'check its cable and power';
const LACKS = 'the camera has no such setting; leave it out of the rig file';
const ERRORS: Readonly<Record<number, string>> = {
  0x80000101: 'busy; close other programs that use the camera',
  0x80000102: 'aborted; try again',
  0x80000106: `timeout; ${CABLE}`,
  0x80000110: 'another program has the camera; close it',
  0x80000203: 'not enough memory; lower "buffers" in the rig file',
  0x80000205: 'no driver; install DCAM-API with the module for this camera',
  0x80000206: `no camera; ${CABLE}, and close other programs that use it`,
  0x80000301: "a frame was lost; check the camera's cable, or lengthen the sweep",
  0x80000821: 'bad value; give one that this camera has',
  0x80000822: 'out of range; give a value that this camera has',
  0x8000082b: "bad subarray; set the rig's camera.width and camera.height to a size that it can read",
  0x80000f07: `the connection was lost; ${CABLE}`,
  ...Object.fromEntries(LACKING.map((code) => [code, LACKS])),
};

const failure = (call: string, code: number): ScopeflowError =>
  new ScopeflowError(
    `${call} failed with ${hex(code)}, ${ERRORS[code >>> 0] ?? 'see dcamapi4.h; switch the camera off and on'}`,
  );

function bind(library: CLibrary) {
  const numbers = (...names: string[]): Record<string, string> =>
    Object.fromEntries(names.map((name) => [name, 'int32']));
  const struct = (fields: Record<string, string>): ReturnType<CLibrary['struct']> =>
    library.struct({ size: 'int32', ...fields });
  const structs = {
    init: struct({ ...numbers('deviceCount', 'reserved', 'optionBytes'), option: POINTER, guid: POINTER }),
    open: struct({ index: 'int32', camera: POINTER }),
    text: struct({ id: 'int32', text: POINTER, bytes: 'int32' }),
    waitOpen: struct({ supported: 'int32', wait: POINTER, camera: POINTER }),
    waitStart: struct(numbers('happened', 'mask', 'timeoutMs')),
    transfer: struct(numbers('kind', 'newestIndex', 'frameCount')),
    frame: struct({
      ...numbers('kind', 'option', 'index'),
      pixels: POINTER,
      ...numbers('rowBytes', 'type', 'width', 'height', 'left', 'top', 'seconds', 'microseconds'),
      ...numbers('frameStamp', 'cameraStamp'),
    }),
  };
  const raw = library.functions('int32', {
    dcamapi_init: [structs.init.pointer],
    dcamapi_uninit: [],
    dcamdev_open: [structs.open.pointer],
    dcamdev_close: [POINTER],
    dcamdev_getstring: [POINTER, structs.text.pointer],
    dcamprop_setgetvalue: [POINTER, 'int32', POINTER, 'int32'],
    dcamprop_getvalue: [POINTER, 'int32', POINTER],
    dcambuf_alloc: [POINTER, 'int32'],
    dcambuf_release: [POINTER, 'int32'],
    dcambuf_lockframe: [POINTER, structs.frame.pointer],
    dcamcap_start: [POINTER, 'int32'],
    dcamcap_stop: [POINTER],
    dcamcap_transferinfo: [POINTER, structs.transfer.pointer],
    dcamwait_open: [structs.waitOpen.pointer],
    dcamwait_start: [POINTER, structs.waitStart.pointer],
    dcamwait_close: [POINTER],
  });
  const call: typeof raw = (name, ...args) => {
    const code = raw(name, ...args);
    if (code < 0) throw failure(callText(name, args), code);
    return code;
  };
  /** The fields that are not given are zero. */
  const sized = <T extends object>(name: keyof typeof structs, fields: T): T => ({
    size: structs[name].size,
    ...fields,
  });
  return { library, raw, call, sized, cameras: 0 };
}

class DcamSession implements CameraSession {
  #camera = 0n;
  #wait = 0n;
  readonly #opened = new Undo();
  readonly #armed = new Undo();
  #run?: Size & { taken: number; stamp?: number };

  constructor(
    private readonly api: ReturnType<typeof bind>,
    private readonly settings: Settings,
  ) {}

  open(): string {
    const { call, sized, cameras } = this.api;
    checkIndex(this.settings.index, cameras, 'camera');
    const opened = sized('open', { index: this.settings.index, camera: 0n });
    call('dcamdev_open', opened);
    const camera = (this.#camera = opened.camera);
    this.#opened.add(() => call('dcamdev_close', camera));
    const text = Buffer.alloc(256);
    call('dcamdev_getstring', camera, sized('text', { id: MODEL, text, bytes: text.length }));
    const waiting = sized('waitOpen', { wait: 0n, camera });
    call('dcamwait_open', waiting);
    this.#wait = waiting.wait;
    this.#opened.add(() => call('dcamwait_close', this.#wait));
    return `Hamamatsu ${textIn(text)}`;
  }

  arm(setup: CameraSetup): CameraReadout {
    const { call } = this.api;
    this.disarm();
    const readout = this.#configure(setup);
    this.#armed.attempt(() => {
      call('dcambuf_alloc', this.#camera, this.settings.buffers);
      this.#armed.add(() => call('dcambuf_release', this.#camera, 0));
      call('dcamcap_start', this.#camera, SEQUENCE);
      this.#armed.add(() => call('dcamcap_stop', this.#camera));
    });
    this.#run = { ...readout, taken: 0 };
    return readout;
  }

  take(target: Uint8Array, ms: number): boolean {
    const { library, raw, call, sized } = this.api;
    const [run, { buffers }] = [this.#run, this.settings];
    if (!run) throw stopped();
    if (this.#captured() <= run.taken) {
      const code = raw('dcamwait_start', this.#wait, sized('waitStart', { mask: FRAME_READY, timeoutMs: ms }));
      if (code < 0 && code >>> 0 !== TIMEOUT) throw failure('dcamwait_start', code);
      if (this.#captured() <= run.taken) return false;
    }
    const frame = sized('frame', { index: run.taken % buffers, pixels: 0n, rowBytes: 0, frameStamp: 0 });
    call('dcambuf_lockframe', this.#camera, frame);
    const length = 2 * run.width;
    if (frame.rowBytes < length)
      throw new ScopeflowError(`its rows have ${frame.rowBytes} bytes, and not ${length}; set the camera to 16 bits`);
    const source = library.bytesAt(frame.pixels, frame.rowBytes * (run.height - 1) + length);
    if (frame.rowBytes === length) target.set(source);
    else
      for (let y = 0, from = 0; y < run.height; y++, from += frame.rowBytes)
        target.set(source.subarray(from, from + length), y * length);
    checkRing(run.taken, this.#captured(), buffers);
    // Some cameras count in 16 bits, and some not at all.
    const step = (frame.frameStamp - (run.stamp ?? frame.frameStamp)) & 0xffff;
    if (step > 1) throw lostFrame(`as the camera's counter went from ${run.stamp} to ${frame.frameStamp}`);
    [run.taken, run.stamp] = [run.taken + 1, frame.frameStamp];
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

  /** Each property limits those after it. */
  #configure(setup: CameraSetup): CameraReadout {
    const { readoutSpeed, defectCorrection, direction } = this.settings;
    const { lineTime, binning, trigger } = setup;
    this.#set('sensor mode', lineTime === undefined ? AREA : LIGHT_SHEET, { mayLack: lineTime === undefined });
    this.#set('defect correction', defectCorrection ? ON : OFF, { mayLack: true });
    if (readoutSpeed !== undefined) this.#set('readout speed', readoutSpeed);
    const type = Float64Array.of(MONO_16);
    this.api.raw('dcamprop_getvalue', this.#camera, PROPERTY['pixel type'], type);
    if (type[0] !== MONO_16) this.#set('pixel type', MONO_16);
    this.#set('binning', binning);
    const area = this.#setArea(setup);
    this.#set('trigger active', 1);
    this.#set('trigger mode', 1);
    this.#set('trigger polarity', 2);
    this.#set('trigger source', trigger === 'external' ? 2 : 1);
    if (lineTime !== undefined) {
      this.#set('readout direction', direction === 'forward' ? 1 : 2);
      this.#set('line interval', lineTime);
    }
    return {
      exposure: this.#set('exposure', setup.exposure),
      lineTime: lineTime === undefined ? undefined : this.#get('line interval'),
      width: this.#get('image width'),
      height: this.#get('image height'),
      notes: areaNote(area),
    };
  }

  #setArea(setup: CameraSetup): Area {
    this.#set('subarray', OFF);
    const [width, height] = [this.#get('image width'), this.#get('image height')].map(
      (length) => length * setup.binning,
    );
    const wanted = centred(setup, { width, height });
    const sides = (['left', 'width', 'top', 'height'] as const).map(
      (side) => [side, this.#set(`subarray ${side}`, wanted[side])] as const,
    );
    this.#set('subarray', ON);
    return { ...wanted, ...Object.fromEntries(sides) };
  }

  #captured(): number {
    const transfer = this.api.sized('transfer', { frameCount: 0 });
    this.api.call('dcamcap_transferinfo', this.#camera, transfer);
    return transfer.frameCount;
  }

  /** Gives the value that the camera took. */
  #set(property: Property, wanted: number, { mayLack = false } = {}): number {
    const value = Float64Array.of(wanted);
    const code = this.api.raw('dcamprop_setgetvalue', this.#camera, PROPERTY[property], value, 0);
    if (code >= 0 || (mayLack && LACKING.includes(code >>> 0))) return value[0];
    throw failure(`dcamprop_setgetvalue(${property}, ${wanted})`, code);
  }

  #get(property: Property): number {
    const value = new Float64Array(1);
    const code = this.api.raw('dcamprop_getvalue', this.#camera, PROPERTY[property], value);
    if (code >= 0) return value[0];
    throw failure(`dcamprop_getvalue(${property})`, code);
  }
}

export function dcam(library: CLibrary): Sdk<Settings> {
  const api = bind(library);
  return {
    start() {
      const init = api.sized('init', { deviceCount: 0 });
      api.call('dcamapi_init', init);
      api.cameras = init.deviceCount;
    },
    end: () => api.call('dcamapi_uninit'),
    session: (settings) => new DcamSession(api, settings),
  };
}
