import { Subject } from 'rxjs';
import type { Clock } from '../devices/clock.js';
import type { Waveforms } from '../devices/daq.js';
import { STAGE_AXES, type StageAxis } from '../devices/stage.js';
import { ETL_OF, simulatedEtlValues } from '../rig/etl-table.js';
import type { Arm, Rig } from '../rig/rig.js';
import type { Beam, Detuning, Scene } from './optics.js';

export const START: Scene['position'] = { x: 0, y: 0, z: 0, f: 5000, rot: 0 };

/** In µm. */
const DRIFT_RADIUS = 15;

/** What lies on the simulated stage, and how imperfect the microscope is. */
export interface Sample extends Pick<Scene, 'specimen' | 'seed' | 'shading'> {
  /** In µm, root mean square. */
  readonly stageError: number;
  /** In µm a second. */
  readonly drift: number;
}

const wavelengthOf = (laser: string): number => Number(/\d{3}/.exec(laser)?.[0] ?? 488);

function passes(filter: string | undefined, wavelength: number): boolean {
  if (filter === '515LP') return wavelength < 520;
  return filter === '594LP' ? wavelength >= 520 : filter !== undefined;
}

/** The state of everything that light meets. Devices change it, and the camera sees nothing else. */
export class World {
  sample: Sample;
  /** Where each axis truly is. */
  readonly axes = new Map<StageAxis, () => number>();
  /** Unset while the wheel or the zoom is between two positions. */
  filter?: string;
  zoom?: string;
  readonly lines = new Map<string, boolean>();
  readonly volts = new Map<string, number>();
  /** The waveforms that are being played. */
  playing?: Waveforms;
  /** The counter line of each pulse. */
  readonly pulses = new Subject<string>();

  constructor(
    readonly rig: Rig,
    private readonly clock: Clock,
  ) {
    const { specimen, seed, stageError } = rig.simulation;
    this.sample = { specimen, seed, stageError, shading: 0, drift: 0 };
    ({ filter: this.filter, zoom: this.zoom } = rig.defaults);
  }

  get position(): Scene['position'] {
    const entries = STAGE_AXES.map((axis) => [axis, this.axes.get(axis)?.() ?? START[axis]]);
    return Object.fromEntries(entries) as Scene['position'];
  }

  get enabledLasers(): string[] {
    return [...this.rig.lasers].flatMap(([name, { enable }]) => (this.lines.get(enable) ? [name] : []));
  }

  /** Without shutters, nothing keeps the light out. */
  get openSides(): Arm[] {
    const { shutters } = this.rig;
    if (!shutters) return ['left'];
    if ('main' in shutters)
      return this.lines.get(shutters.main) ? [this.lines.get(shutters.switch) ? 'right' : 'left'] : [];
    return (['left', 'right'] as const).filter((side) => this.lines.get(shutters[side] ?? ''));
  }

  /** What a sensor of this size, as turned, would see now. */
  scene(width: number, height: number, exposure: number): Scene {
    const pixelSize = this.rig.zoom?.zooms.get(this.zoom ?? '')?.pixelSize ?? 1;
    const beams = this.enabledLasers.flatMap((name): Beam[] => {
      const { level, maxVolts } = this.rig.lasers.get(name) as { level: string; maxVolts: number };
      const intensity = (100 * this.#samplesOn(level).reduce((a, b) => Math.max(a, b), 0)) / maxVolts;
      const wavelength = wavelengthOf(name);
      const isSeen = intensity > 0 && this.zoom !== undefined && passes(this.filter, wavelength);
      return isSeen ? [{ wavelength, dose: (intensity * exposure) / 0.02 }] : [];
    });
    const sheets = this.openSides.map((side) => this.#detuning(side, pixelSize));
    // Along a wide circle, so that it neither runs straight nor leaves for good.
    const turn = (this.sample.drift * this.clock.now()) / DRIFT_RADIUS;
    const { x, y, ...rest } = this.position;
    const position = { ...rest, x: x - DRIFT_RADIUS * Math.sin(turn), y: y - DRIFT_RADIUS * (1 - Math.cos(turn)) };
    return { ...this.sample, position, pixelSize, width, height, beams, sheets };
  }

  #samplesOn(line: string): Float64Array {
    const played = this.playing?.analog.find((output) => output.line === line);
    return played?.volts ?? Float64Array.of(this.volts.get(line) ?? 0);
  }

  /** A ramp starts at its offset less its amplitude, and turns at their sum. */
  #detuning(side: Arm, pixelSize: number): Detuning {
    const lens = this.rig.sweep?.etl[side];
    if (!lens) return { offset: 0, amplitude: 0 };
    const volts = this.#samplesOn(lens.line);
    const [start] = volts;
    const turn = volts.reduce((far, value) => (Math.abs(value - start) > Math.abs(far - start) ? value : far));
    const best = simulatedEtlValues(pixelSize);
    const [offset, amplitude] = ETL_OF[side].map((column) => best[column]);
    return { offset: (turn + start) / 2 - offset, amplitude: (turn - start) / 2 - amplitude };
  }
}
