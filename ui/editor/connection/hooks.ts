import { useEffect, useState } from 'preact/hooks';
import type { Connection, ConnectionState } from './connection.js';

export function useConnectionState(connection: Connection): ConnectionState {
  const [state, setState] = useState(connection.state);
  useEffect(() => {
    setState(connection.state);
    return connection.on('state', setState);
  }, [connection]);
  return state;
}
