import { availableParallelism } from 'node:os';
import { Previews } from '../../engine/preview/previews.js';
import { defaultMemory } from '../../engine/run/run.js';
import { folderService } from './folders.js';
import { graphFileService } from './graph-files.js';
import { graphService } from './graphs.js';
import { microscopeService } from './microscope/service.js';
import { Station } from './microscope/station.js';
import { NodeStates } from './node-states.js';
import { previewService } from './previews.js';
import { Runs } from './runs.js';
import type { Broadcast, EditorOptions, Service } from './service.js';

/** The parts of the server, and what each needs of the others. */
export function servicesFor(options: EditorOptions, broadcast: Broadcast): Service[] {
  const { threads = availableParallelism(), memory = defaultMemory(), rig, allowPlugins } = options;
  const previews = new Previews({ threads, memory, rig, allowPlugins });
  const states = new NodeStates();
  const station = new Station({ ...options, threads, memory });
  const runs = new Runs(options, broadcast, previews, states, station);
  return [
    folderService(options),
    graphFileService(options),
    graphService(options),
    previewService(options, previews, states),
    runs,
    microscopeService(station, runs, broadcast),
  ];
}
