import { useEffect, useLayoutEffect, useMemo, useState } from 'preact/hooks';
import type { Draft, Keys } from '../../protocol/graphs.js';
import type { Outlet, Preview } from '../../protocol/previews.js';
import type { Connection } from '../connection/connection.js';
import { type PixelSource, samplesIn, type SpotSource } from './source.js';
import type { RowSource } from './table-view.js';

/** The last answer for an output. It stays until the next has come. */
export interface Opened {
  readonly isWaiting: boolean;
  readonly outlet?: Outlet;
  readonly preview?: Preview;
  readonly failure?: string;
  readonly pixels?: PixelSource;
  readonly rows?: RowSource;
  readonly spots?: SpotSource;
}

/** Counts the events after which the same draft may give something else: a run, a new server, time spent elsewhere. */
export function useEpoch(connection: Connection): number {
  const [epoch, setEpoch] = useState(0);
  useEffect(() => {
    const advance = (): void => setEpoch((before) => before + 1);
    const stops = [
      connection.on('state', (state) => state === 'open' && advance()),
      connection.on('run.status', ({ phase }) => ['done', 'failed', 'stopped'].includes(phase) && advance()),
      () => removeEventListener('focus', advance),
    ];
    addEventListener('focus', advance);
    return () => stops.forEach((stop) => stop());
  }, [connection]);
  return epoch;
}

function sourcesOf(
  connection: Connection,
  { value }: Preview,
  reopen: () => void,
): Pick<Opened, 'pixels' | 'rows' | 'spots'> {
  /** The server keeps only so much. What it has dropped is opened again, which brings a source to take this one's place. */
  const surely = async <T>(answer: Promise<T | null>): Promise<T> => {
    const found = await answer;
    if (found !== null) return found;
    reopen();
    throw new Error('');
  };
  if (value.type === 'image') {
    const { id, image: facts } = value;
    const read: PixelSource['read'] = async (tile, signal) =>
      samplesIn(await surely(connection.call('preview.tile', { id, ...tile }, signal)), facts.dtype);
    return { pixels: { id, facts, read } };
  }
  if (value.type !== 'table') return {};
  const { id } = value;
  const readRows: RowSource['read'] = (start, count, sorting, signal) =>
    surely(connection.call('preview.rows', { id, start, count, sorting }, signal));
  const readSpots: SpotSource['read'] = async (plane, signal) =>
    samplesIn(await surely(connection.call('preview.spots', { id, ...plane }, signal)), 'float32') as Float32Array;
  return { rows: { ...value, read: readRows }, spots: { id, read: readSpots } };
}

/** Opens an output whenever the draft changes, and cancels the request before. */
export function usePreview(
  connection: Connection,
  draft: Draft,
  outlet: Outlet | undefined,
  item: Keys,
  epoch: number,
): Opened {
  const [tries, setTries] = useState(0);
  const [last, setLast] = useState<Omit<Opened, 'isWaiting'> & { asked: object }>();
  const asked = useMemo(
    () => outlet && { draft, node: outlet.node, port: outlet.port, item },
    [
      draft.text,
      draft.path,
      JSON.stringify([draft.set, draft.subgraphs, outlet?.node, outlet?.port, item]),
      epoch,
      tries,
    ],
  );
  // An ordinary effect would wait for the next frame.
  useLayoutEffect(() => {
    if (!asked) return setLast(undefined);
    const stopper = new AbortController();
    const reopen = (): void => setTries(tries + 1);
    connection.call('preview.open', asked, stopper.signal).then(
      (preview) => setLast({ asked, outlet, preview, ...sourcesOf(connection, preview, reopen) }),
      (error: Error) => stopper.signal.aborted || setLast({ asked, outlet, failure: error.message }),
    );
    return () => stopper.abort();
  }, [connection, asked]);
  return asked ? { ...last, isWaiting: last?.asked !== asked } : { isWaiting: false };
}
