import type { ComponentType } from 'preact';
import type { Connection } from '../connection/connection.js';
import { Gallery } from '../gallery/gallery.js';
import { GraphView } from '../graph/graph-view.js';
import { RunStatusItem } from '../graph/run-controls.js';
import { MicroscopeStatusItem } from '../microscope/status-item.js';
import { MicroscopeView } from '../microscope/view.js';
import type { Findings } from '../state/findings.js';
import type { Workspace } from '../state/workspace.js';

export interface PageProps {
  readonly connection: Connection;
  readonly workspace: Workspace;
  readonly findings: Findings;
}

/** A view fills the page, and stays, hidden, while another is shown. */
export interface ViewProps extends PageProps {
  readonly isShown: boolean;
}

export interface View {
  readonly title: string;
  readonly Component: ComponentType<ViewProps>;
  /** It is made with the page, and not only when it is first shown. */
  readonly isEager?: boolean;
}

export const VIEWS: readonly View[] = [
  { title: 'Gallery', Component: Gallery },
  { title: 'Graph', Component: GraphView, isEager: true },
  { title: 'Microscope', Component: MicroscopeView },
];

/** What the top bar shows in every view. No dialog ever covers it. */
export const STATUS_ITEMS: readonly ComponentType<PageProps>[] = [RunStatusItem, MicroscopeStatusItem];
