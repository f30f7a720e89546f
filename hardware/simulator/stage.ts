import { Random } from '../../engine/math/random.js';
import { deviceError } from '../devices/device.js';
import type { Share } from '../devices/driver.js';
import { type Position, type Stage, STAGE_AXES, type StageAxis } from '../devices/stage.js';
import type { Link } from './link.js';
import { START, type World } from './world.js';

/** In µm or degrees a second. */
const SPEED = { linear: 5000, rot: 60 };

/** One axis: what its encoder says, and how far that is from the truth. */
class Slide {
  error = 0;
  end = 0;
  #from: number;
  #start = 0;

  constructor(
    public target: number,
    private readonly speed: number,
  ) {
    this.#from = target;
  }

  at(time: number): number {
    if (time >= this.end) return this.target;
    return this.#from + ((this.target - this.#from) * (time - this.#start)) / (this.end - this.#start);
  }

  go(target: number, time: number): void {
    [this.#from, this.target, this.#start] = [this.at(time), target, time];
    this.end = time + Math.abs(target - this.#from) / this.speed;
  }

  place(position: number): void {
    [this.target, this.end] = [position, 0];
  }
}

export function simulatedStage({ name, axes }: Share, link: Link, world: World): Stage {
  const { clock } = link;
  if (link.strikes('unreferenced'))
    throw deviceError(name, 'an axis is unreferenced; find its reference with the controller (a simulated fault)');
  const slides = new Map<StageAxis, Slide>();
  for (const axis of STAGE_AXES.filter((each) => axes[each])) {
    const slide = new Slide(START[axis], axes[axis]?.speed ?? (axis === 'rot' ? SPEED.rot : SPEED.linear));
    slides.set(axis, slide);
    world.axes.set(axis, () => slide.at(clock.now()) + slide.error);
  }
  const slideOf = (axis: string): Slide => {
    const slide = slides.get(axis as StageAxis);
    if (slide) return slide;
    throw deviceError(name, `it has no axis "${axis}"; check the rig's axes`);
  };
  let moves = 0;
  let step: Position | undefined;

  const go = (amounts: Position, isRelative: boolean): void => {
    const legs = Object.entries(amounts).map(([axis, amount]) => {
      const slide = slideOf(axis);
      if (!Number.isFinite(amount)) throw deviceError(name, `${axis} = ${amount} cannot be sent; check the value`);
      return { axis, slide, target: amount + (isRelative ? slide.target : 0) };
    });
    const moving = legs.filter(({ slide, target }) => target !== slide.target);
    const stalls = moving.length > 0 && link.strikes('stall');
    const random = new Random(
      world.sample.seed,
      -2,
      STAGE_AXES.findIndex((axis) => slides.has(axis)),
      moves++,
    );
    for (const { axis, slide, target } of moving) {
      if (axis === 'x' || axis === 'y') slide.error = world.sample.stageError * random.normal();
      slide.go(stalls ? slide.target + (target - slide.target) / 4 : target, clock.now());
    }
  };
  const move = (command: string, amounts: Position, isRelative: boolean): Promise<void> =>
    link.send(command, { to: amounts }, () => {
      if (step) throw deviceError(name, 'it takes no move while it is stepping on pulses');
      go(amounts, isRelative);
    });
  const stop = (): Promise<void> =>
    link.send('stop', {}, () => slides.forEach((slide) => slide.place(slide.at(clock.now()))));
  const wait = async (signal?: AbortSignal): Promise<void> => {
    try {
      await clock.sleep(Math.max(0, ...[...slides.values()].map(({ end }) => end - clock.now())), signal);
    } catch (error) {
      await stop();
      throw error;
    }
    // The sum of two times can fall short by its rounding.
    await link.send('wait', {}, () => slides.forEach((slide) => slide.place(slide.target)));
  };
  const stepper = world.pulses.subscribe((line) => line === world.rig.sweep?.stage?.line && step && go(step, true));

  return {
    ...link.device('stage', () => stepper.unsubscribe()),
    position: () =>
      link.send('position', {}, () =>
        Object.fromEntries([...slides].map(([axis, slide]) => [axis, slide.at(clock.now())])),
      ),
    moveTo: (target) => move('moveTo', target, false),
    moveBy: (distance) => move('moveBy', distance, true),
    wait,
    stop,
    zero: (names) =>
      link.send('zero', { axes: names }, () => {
        for (const slide of names.map(slideOf)) {
          slide.error += slide.target;
          slide.place(0);
        }
      }),
    stepping: {
      async start(each, signal) {
        const back = Object.fromEntries(Object.entries(each).map(([axis, length]) => [axis, -length]));
        for (const distance of [back, each]) {
          await move('moveBy', distance, true);
          await wait(signal);
        }
        await link.send('startStepping', { step: each }, () => (step = each));
      },
      stop: () => link.send('stopStepping', {}, () => (step = undefined)),
    },
  };
}
