import type { Block } from '../../engine/compute/block.js';
import { byteSize, type Description } from '../../engine/data/description.js';
import type { Image } from '../../engine/data/image.js';
import { fileError, ScopeflowError } from '../../engine/errors.js';
import type { Microscope } from '../microscope/microscope.js';
import { diskFaults } from '../plan/check-files.js';
import type { Programme } from './programme.js';
import { metadataOf, Sidecar, type StackNotes, type Status } from './sidecar.js';

/** One stack's file and sidecar, while they are open. */
export interface Entry {
  append(frame: Block<'uint16'>, time: number): Promise<void>;
  /** Completes both, and gives the number of planes that are saved. */
  close(status: Status): Promise<number>;
  readBack(): Promise<Image>;
}

/** The files of a plan, each with its sidecar. */
export class Archive {
  readonly #sidecars = new Map<string, Sidecar>();

  constructor(
    private readonly microscope: Microscope,
    private readonly programme: Programme,
    private readonly onFile: (path: string) => void,
  ) {}

  /** Begins a row's file, if the plan has a path. */
  async begin(index: number, description: Description, notes: StackNotes): Promise<Entry | undefined> {
    const { recorder, prospects, overwrite } = this.programme;
    const { file: path, name, keys } = prospects[index];
    if (!recorder || path === undefined) return undefined;
    const { rig, connections } = this.microscope;
    const [fault] = diskFaults([{ path, bytes: byteSize(description) }]);
    if (fault) throw new ScopeflowError(`disk: ${fault}`, { file: path });
    const sidecar = this.#sidecars.get(path) ?? new Sidecar(rig, path, overwrite);
    this.#sidecars.set(path, sidecar);
    const recording = await recorder.begin({ path, name, keys, description });
    try {
      sidecar.write(notes);
    } catch (error) {
      await recording.close({}).catch(() => {});
      throw error;
    }
    let appended = 0;
    return {
      append: async (frame, time) => {
        try {
          connections.simulator?.saveFrame();
          await recording.append(frame, time);
          appended++;
        } catch (error) {
          throw fileError(error, 'write', path);
        }
      },
      close: async (status) => {
        const last = { ...notes, planes: appended, stopped: new Date(), status };
        try {
          last.planes = await recording.close({ ...description.metadata, ...metadataOf(rig, last) });
          if (last.planes > 0) this.onFile(path);
          return last.planes;
        } catch (error) {
          last.status = 'failed';
          throw fileError(error, 'write', path);
        } finally {
          sidecar.write(last);
          this.onFile(sidecar.path);
        }
      },
      readBack: () => recording.readBack(),
    };
  }
}
