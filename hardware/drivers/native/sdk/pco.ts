import { ScopeflowError } from '../../../../engine/errors.js';
import type { CameraReadout, CameraSetup } from '../../../devices/camera.js';
import { callText, type CLibrary, hex, POINTER, quietly, releaseAll, type Sdk, textIn, Undo } from './c-library.js';
import { areaNote, type CameraSession, type CameraSettings, centred, lostFrame, type Size, stopped } from './frames.js';

interface Settings extends CameraSettings {
  readonly cameraLink: boolean;
}

const [WARNING, READY] = [0x40000000, 0x8000];
const isTimeout = (code: number): boolean => (code & 0xfff) === 5;
/** By the number of the unit. */
const PER_SECOND = [1e9, 1e6, 1e3];
/** The counter has eight digits, and starts again at 1. */
const LAST_STAMP = 99_999_999;
const STAMP_PIXELS = 14;

const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [/LineTiming/, 'check lineTime in the rig file, or leave it out if this camera has no light-sheet mode'],
  [
    /Binning|ROI|Exposure|ArmCamera/,
    "check that this camera can take the rig's width and height, the binning and the exposure",
  ],
  [/AllocateBuffer/, 'lower "buffers" in the rig file'],
  [/./, "check the camera's cable and power, and close other programs that use it"],
];

/** In the finest unit that has room for it. */
function inUnits(seconds: number): { count: number; unit: number } {
  const unit = seconds < 1 ? 0 : seconds < 1000 ? 1 : 2;
  return { count: Math.round(seconds * PER_SECOND[unit]), unit };
}

function bind(library: CLibrary) {
  const [word, dword] = ['uint16', 'uint32'];
  const entry = library.struct({ number: 'int16', unused: word, library: dword, driver: dword });
  const raw = library.functions('int32', {
    PCO_InitializeLib: [],
    PCO_CleanupLib: [],
    PCO_OpenCamera: [POINTER, word],
    PCO_CloseCamera: [POINTER],
    PCO_GetCameraName: [POINTER, POINTER, word],
    PCO_SetRecordingState: [POINTER, word],
    PCO_SetBitAlignment: [POINTER, word],
    PCO_SetTimestampMode: [POINTER, word],
    PCO_SetBinning: [POINTER, word, word],
    PCO_SetROI: [POINTER, word, word, word, word],
    PCO_SetTriggerMode: [POINTER, word],
    PCO_SetDelayExposureTime: [POINTER, dword, dword, word, word],
    PCO_GetDelayExposureTime: [POINTER, POINTER, POINTER, POINTER, POINTER],
    PCO_SetCmosLineTiming: [POINTER, word, word, dword, POINTER, word],
    PCO_GetCmosLineTiming: [POINTER, POINTER, POINTER, POINTER, POINTER, word],
    PCO_ArmCamera: [POINTER],
    PCO_GetSizes: [POINTER, POINTER, POINTER, POINTER, POINTER],
    PCO_SetImageParameters: [POINTER, word, word, dword, POINTER, 'int32'],
    PCO_AllocateBuffer: [POINTER, POINTER, dword, POINTER, POINTER],
    PCO_FreeBuffer: [POINTER, 'int16'],
    PCO_AddBufferEx: [POINTER, dword, dword, 'int16', word, word, word],
    PCO_WaitforBuffer: [POINTER, 'int32', entry.pointer, 'int32'],
    PCO_CancelImages: [POINTER],
  });
  const texts = library.functions('void', {
    PCO_GetErrorTextSDK: [dword, POINTER, dword],
    PCO_GetErrorText: [dword, POINTER, dword],
  });
  const explained = (code: number): string => {
    const text = Buffer.alloc(512);
    const name = (['PCO_GetErrorTextSDK', 'PCO_GetErrorText'] as const).find((each) => library.has(each));
    if (name) texts(name, code >>> 0, text, text.length);
    return `${hex(code)}, ${textIn(text).replace(/\.$/, '') || 'see PCO_err.h'}`;
  };
  const check = (code: number, call: string): void => {
    if (code & WARNING) library.warn(`${call} warns with ${explained(code)}`);
    else if (code !== 0)
      throw new ScopeflowError(
        `${call} failed with ${explained(code)}; ${REMEDIES.find(([names]) => names.test(call))?.[1]}`,
      );
  };
  const call = (name: Parameters<typeof raw>[0], ...args: unknown[]): void =>
    check(raw(name, ...args), callText(name, args));
  return { library, raw, explained, check, call };
}

interface Run extends Size {
  /** In the order in which the camera fills them. */
  readonly queue: { readonly number: number; readonly pixels: bigint }[];
  taken: number;
}

class PcoSession implements CameraSession {
  #camera = 0n;
  #sensor: Size = { width: 0, height: 0 };
  readonly #opened = new Undo();
  readonly #armed = new Undo();
  #run?: Run;

  constructor(
    private readonly api: ReturnType<typeof bind>,
    private readonly settings: Settings,
  ) {}

  open(): string {
    const { library, raw, call } = this.api;
    const camera = (this.#camera = this.#openNth(this.settings.index));
    call('PCO_SetRecordingState', camera, 0);
    call('PCO_SetBitAlignment', camera, 1);
    call('PCO_SetTimestampMode', camera, 1);
    // It fails if another program has left settings that do not fit together; ours replace them.
    raw('PCO_ArmCamera', camera);
    this.#sensor = this.#sizes().most;
    const name = Buffer.alloc(64);
    if (library.has('PCO_GetCameraName')) raw('PCO_GetCameraName', camera, name, 40);
    return textIn(name) || 'PCO camera';
  }

  arm(setup: CameraSetup): CameraReadout {
    const { call } = this.api;
    const [camera, { binning }] = [this.#camera, setup];
    this.disarm();
    const area = centred(setup, this.#sensor);
    const corners = [area.left + binning, area.top + binning, area.left + area.width, area.top + area.height];
    call('PCO_SetBinning', camera, binning, binning);
    call('PCO_SetROI', camera, ...corners.map((pixel) => pixel / binning));
    call('PCO_SetTriggerMode', camera, setup.trigger === 'external' ? 2 : 0);
    this.#setLineTime(setup.lineTime);
    const { count, unit } = inUnits(setup.exposure);
    call('PCO_SetDelayExposureTime', camera, 0, count, unit, unit);
    call('PCO_ArmCamera', camera);
    const { width, height } = this.#sizes().now;
    call('PCO_SetImageParameters', camera, width, height, 1, null, 0);
    const times = this.#timesTaken(setup);
    this.#run = this.#armed.attempt(() => this.#start({ width, height, queue: [], taken: 0 }));
    const stamp = `the first ${STAMP_PIXELS} pixels of each frame, as the camera read it, hold its number and time`;
    return { width, height, ...times, notes: { ...areaNote(area), camera_stamp: stamp } };
  }

  take(target: Uint8Array, ms: number): boolean {
    const { library, raw, check, explained } = this.api;
    const run = this.#run;
    if (!run) throw stopped();
    const [buffer] = run.queue;
    const entry = { number: buffer.number, library: 0, driver: 0 };
    const code = raw('PCO_WaitforBuffer', this.#camera, 1, entry, ms);
    if (isTimeout(code)) return false;
    check(code, 'PCO_WaitforBuffer');
    if (!(entry.library & READY)) return false;
    if (entry.driver !== 0) throw lostFrame(`as its transfer failed with ${explained(entry.driver)}`);
    target.set(library.bytesAt(buffer.pixels, target.length));
    run.queue.push(...run.queue.splice(0, 1));
    this.#enqueue(run, buffer.number);
    // Two decimal digits lie in the low byte of each of the first four pixels.
    const stamp = [0, 2, 4, 6].reduce((number, at) => 100 * number + 10 * (target[at] >> 4) + (target[at] & 15), 0);
    const expected = (run.taken++ % LAST_STAMP) + 1;
    if (stamp !== expected) throw lostFrame(`as the camera's counter gives ${stamp} in place of ${expected}`);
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

  /** The library takes no index: each call opens the next camera that is free. */
  #openNth(index: number): bigint {
    const { call } = this.api;
    const passed = new Undo();
    try {
      for (let count = 0; ; count++) {
        const handle = new BigUint64Array(1);
        call('PCO_OpenCamera', handle, 0);
        (count < index ? passed : this.#opened).add(() => call('PCO_CloseCamera', handle[0]));
        if (count === index) return handle[0];
      }
    } finally {
      quietly(() => passed.run());
    }
  }

  #sizes(): { now: Size; most: Size } {
    const words = [0, 1, 2, 3].map(() => new Uint16Array(1));
    this.api.call('PCO_GetSizes', this.#camera, ...words);
    const [[width], [height], [mostWidth], [mostHeight]] = words;
    return { now: { width, height }, most: { width: mostWidth, height: mostHeight } };
  }

  #setLineTime(seconds: number | undefined): void {
    const { library, raw, call } = this.api;
    const { count, unit } = inUnits(seconds ?? this.#lineTime() ?? 2e-5);
    if (seconds !== undefined) call('PCO_SetCmosLineTiming', this.#camera, 1, unit, count, null, 0);
    // Another program may have left it on. A camera that has no such mode refuses, and needs nothing.
    else if (library.has('PCO_SetCmosLineTiming')) raw('PCO_SetCmosLineTiming', this.#camera, 0, unit, count, null, 0);
  }

  #lineTime(): number | undefined {
    const { library, raw } = this.api;
    const [isOn, unit, count] = [new Uint16Array(1), new Uint16Array(1), new Uint32Array(1)];
    if (!library.has('PCO_GetCmosLineTiming')) return undefined;
    const code = raw('PCO_GetCmosLineTiming', this.#camera, isOn, unit, count, null, 0);
    return code === 0 ? count[0] / PER_SECOND[unit[0]] : undefined;
  }

  #timesTaken({ exposure, lineTime }: CameraSetup): Pick<CameraReadout, 'exposure' | 'lineTime'> {
    const { library, call } = this.api;
    const [count, unit] = [new Uint32Array(1), new Uint16Array(1)];
    const canAsk = library.has('PCO_GetDelayExposureTime');
    if (canAsk) call('PCO_GetDelayExposureTime', this.#camera, new Uint32Array(1), count, new Uint16Array(1), unit);
    return {
      exposure: canAsk ? count[0] / PER_SECOND[unit[0]] : exposure,
      lineTime: lineTime && (this.#lineTime() ?? lineTime),
    };
  }

  #start(run: Run): Run {
    const { call } = this.api;
    const camera = this.#camera;
    while (run.queue.length < this.settings.buffers) {
      const [number, pixels] = [Int16Array.of(-1), new BigUint64Array(1)];
      call('PCO_AllocateBuffer', camera, number, 2 * run.width * run.height, pixels, new BigUint64Array(1));
      this.#armed.add(() => call('PCO_FreeBuffer', camera, number[0]));
      run.queue.push({ number: number[0], pixels: pixels[0] });
    }
    let isRecording = false;
    this.#armed.add(() => isRecording && call('PCO_SetRecordingState', camera, 0));
    this.#armed.add(() => call('PCO_CancelImages', camera));
    const enqueueAll = (): void => run.queue.forEach(({ number }) => this.#enqueue(run, number));
    if (this.settings.cameraLink) enqueueAll();
    call('PCO_SetRecordingState', camera, 1);
    isRecording = true;
    if (!this.settings.cameraLink) enqueueAll();
    return run;
  }

  #enqueue({ width, height }: Run, number: number): void {
    this.api.call('PCO_AddBufferEx', this.#camera, 0, 0, number, width, height, 16);
  }
}

export function pco(library: CLibrary): Sdk<Settings> {
  const api = bind(library);
  const started = new Undo();
  return {
    start() {
      // Newer releases have this call, and open no camera without it.
      if (!library.has('PCO_InitializeLib')) return;
      api.call('PCO_InitializeLib');
      started.add(() => api.call('PCO_CleanupLib'));
    },
    end: () => started.run(),
    session: (settings) => new PcoSession(api, settings),
  };
}
