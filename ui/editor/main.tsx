import './shell/theme.css';
import './controls/controls.css';
import './shell/shell.css';
import { render } from 'preact';
import { Connection } from './connection/connection.js';
import { attempt } from './controls/notices.js';
import { Shell } from './shell/shell.js';
import { startFiles } from './state/files.js';
import { Findings } from './state/findings.js';
import { Workspace } from './state/workspace.js';

const root = document.getElementById('app') as HTMLElement;
const connection = new Connection();

Workspace.create(connection).then(
  (workspace) => {
    attempt(() => startFiles(workspace));
    render(<Shell connection={connection} workspace={workspace} findings={new Findings(workspace)} />, root);
  },
  (error: Error) => render(<p class="banner">The editor could not start: {error.message}</p>, root),
);
