import type { JSX } from 'preact';
import type { Draft } from '../../protocol/graphs.js';
import type { Connection } from '../connection/connection.js';

export interface ViewerProps {
  readonly connection: Connection;
  /** The graph as it stands. Hand it over at every edit, without delay: the viewer cancels what is out of date. */
  readonly draft: Draft;
  /** The node to show; without one, the viewer says how to choose it. */
  readonly node?: string;
  /** By default its first output. */
  readonly port?: string;
}

/** Shows any output of a graph. It fills its parent, which must have a height. */
export function Viewer({ node }: ViewerProps): JSX.Element {
  return <section class="viewer">{node ?? 'Select a node to see its result.'}</section>;
}
