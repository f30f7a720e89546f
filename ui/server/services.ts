import { folderService } from './folders.js';
import { graphFileService } from './graph-files.js';
import { graphService } from './graphs.js';
import { Runs } from './runs.js';
import type { Broadcast, EditorOptions, Service } from './service.js';

/** The parts of the server, and what each needs of the others. */
export function servicesFor(options: EditorOptions, broadcast: Broadcast): Service[] {
  const runs = new Runs(options, broadcast);
  return [folderService(options), graphFileService(options), graphService(options), runs];
}
