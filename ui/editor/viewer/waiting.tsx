import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Connection } from '../connection/connection.js';

const POLL_MS = 400;

async function newsFrom(connection: Connection, signal: AbortSignal): Promise<string> {
  const { acts, phase } = await connection.call('run.status', undefined, signal);
  if (acts && (phase === 'running' || phase === 'stopping')) return 'Previews wait until the acquisition ends';
  const pass = await connection.call('preview.progress', undefined, signal);
  return pass ? `Computing ${pass.node}: ${Math.floor(100 * pass.progress)}%` : 'Computing…';
}

/** Says what takes long. A short wait shows nothing. */
export function Waiting({ connection }: { connection: Connection }): JSX.Element | null {
  const [news, setNews] = useState<string>();
  useEffect(() => {
    const stopper = new AbortController();
    const poll = setInterval(() => void newsFrom(connection, stopper.signal).then(setNews, () => {}), POLL_MS);
    return () => {
      clearInterval(poll);
      stopper.abort();
    };
  }, [connection]);
  return news === undefined ? null : (
    <div class="viewer-waiting" role="status">
      {news}
    </div>
  );
}
