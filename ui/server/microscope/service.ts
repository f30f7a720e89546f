import { auditTime, EMPTY, filter, interval, merge, switchMap } from 'rxjs';
import type { Rig } from '../../../hardware/rig/rig.js';
import type { MicroscopeStatus } from '../../protocol/microscope.js';
import { failureOf } from '../failures.js';
import type { Runs } from '../runs.js';
import type { Broadcast, Caller, Handlers, Service } from '../service.js';
import { Alignment } from './alignment.js';
import { ARGUMENTS, checked } from './arguments.js';
import { Controls } from './controls.js';
import { Plans } from './plans.js';
import type { Station } from './station.js';
import { progressOf, rigFactsOf } from './status.js';
import { Viewfinder } from './viewfinder.js';

const STATUS_MS = 80;
const TICK_MS = 1000;

type PanelHandlers = Required<Pick<Handlers, keyof typeof ARGUMENTS>>;

/** The same handlers, each of which sees only an argument that fits. */
function guarded(handlers: PanelHandlers): Handlers {
  const entries = Object.entries(ARGUMENTS).map(([name, schema]) => {
    const handler = handlers[name as keyof PanelHandlers] as (argument: unknown, caller: Caller) => unknown;
    return [name, (argument: unknown, caller: Caller) => handler(schema && checked(name, schema, argument), caller)];
  });
  return Object.fromEntries(entries) as Handlers;
}

/** The operator's panel. */
export function microscopeService(station: Station, runs: Runs, broadcast: Broadcast): Service {
  const controls = new Controls(station);
  const alignment = new Alignment(station, controls);
  const plans = new Plans(station, controls, alignment, runs);
  const viewfinder = new Viewfinder(station);
  let described: { rig?: Rig; fault?: string } = {};
  let lit: MicroscopeStatus['lit'] = {};
  let isWatched = false;

  async function describe(): Promise<void> {
    described = await station.rig().then(
      (rig) => ({ rig }),
      (error) => ({ fault: failureOf(error).message }),
    );
    station.changes.next();
  }

  function status(): MicroscopeStatus {
    const { microscope, phase, task, viewing, warnings } = station;
    const { framesPerSecond } = viewfinder;
    const rig = microscope?.rig ?? described.rig;
    const activity = task === 'run' ? microscope?.activity.value : undefined;
    const optics = microscope?.optics.value ?? rig?.defaults;
    const secondsPerPlane = framesPerSecond ? 1 / framesPerSecond : (rig?.sweep?.duration ?? optics?.exposure ?? 0);
    return {
      ...{ phase, task, viewing, warnings, optics, lit, framesPerSecond },
      rig: rig && rigFactsOf(rig),
      rigFault: rig ? undefined : described.fault,
      position: microscope?.motion.position.value ?? {},
      zeros: controls.zeros,
      etl: microscope && alignment.etlOf(microscope),
      isEtlSaved: !microscope || alignment.unsaved(microscope).length === 0,
      progress: microscope && activity && progressOf(activity, microscope.connections.clock.now(), secondsPerPlane),
      search: alignment.search,
      prompt: station.prompt?.request,
    };
  }

  const ticks = interval(TICK_MS).pipe(filter(() => isWatched && station.phase === 'armed'));
  const watching = station.armings
    .pipe(switchMap((microscope) => microscope?.light.lit ?? EMPTY))
    .subscribe(({ laser, side }) => (lit = { laser: laser ?? (side && lit.laser), side }));
  watching.add(ticks.subscribe(() => void controls.poll()));
  watching.add(
    merge(
      station.changes,
      station.armings,
      station.armings.pipe(switchMap((microscope) => microscope?.state ?? EMPTY)),
      ticks,
    )
      .pipe(auditTime(STATUS_MS))
      .subscribe(() => broadcast('microscope.status', status())),
  );

  const handlers: PanelHandlers = {
    'microscope.status': () => describe().then(status),
    'microscope.arm': () => station.arm().then(() => alignment.read()),
    'microscope.disarm': () => station.disarm().finally(describe),
    'microscope.stop': () => {
      const stopped = station.stop();
      broadcast('microscope.stopped', null);
      return stopped;
    },
    'microscope.proceed': () => station.prompt?.proceed(),
    'microscope.dismiss': () => {
      station.warnings = [];
      station.changes.next();
    },
    'microscope.live': ({ isOn }) => (isOn ? station.startLive() : station.endLive()),
    'microscope.snap': ({ folder }) => controls.snap(folder),
    'microscope.frame': (wish, { signal }) => viewfinder.next(wish, signal),
    'microscope.set': (changes) => controls.set(changes),
    'microscope.view': (changes) => {
      station.viewing = { ...station.viewing, ...changes };
      station.refresh();
    },
    'microscope.move': ({ to }) => controls.moveTo(to),
    'microscope.jog': ({ by }) => controls.jog(by),
    'microscope.place': ({ name }) => controls.goToPlace(name),
    'microscope.zero': ({ axes, isOn }) => controls.zero(axes, isOn),
    'microscope.tune': (values) => alignment.tune(values),
    'microscope.time': ({ name, value }) => alignment.time(name, value),
    'microscope.waveforms': () => alignment.waveforms(),
    'microscope.chooseEtl': ({ path }) => alignment.chooseTable(path),
    'microscope.saveEtl': ({ path }) => alignment.saveTable(path),
    'microscope.search': (search) => alignment.find(search),
    'microscope.settle': ({ isAccepted }) => alignment.settle(isAccepted),
    'plan.check': (request, { signal }) => plans.check(request, signal),
    'plan.run': (request) => plans.run(request),
    'plan.tile': (tiling, { signal }) => plans.tile(tiling, signal),
    'plan.visit': (argument) => plans.visit(argument),
    'plan.load': ({ path }, { signal }) => plans.load(path, signal),
    'plan.save': (argument) => plans.save(argument),
  };
  return {
    handlers: guarded(handlers),
    onJoin: () => void (isWatched = true),
    // A run goes on without a browser. Nothing else does.
    async onLastLeft() {
      isWatched = false;
      if (station.task !== 'run') await station.stop();
    },
    async close() {
      try {
        await station.disarm();
      } finally {
        watching.unsubscribe();
        viewfinder.close();
      }
    },
  };
}
