import type { JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { Pane } from '../controls/pane.js';
import { Inspector } from '../forms/inspector.js';
import type { ViewProps } from '../shell/views.js';
import { useStore } from '../state/store.js';
import { CanvasPane } from './canvas-pane.js';
import { listenForDrops } from './drop.js';
import { Editing } from './editing.js';
import './graph.css';
import { listenForKeys } from './keys.js';
import { Messages } from './messages.js';
import { NodeList } from './node-list.js';
import { PreviewPane } from './preview-pane.js';
import { DiskBanner, Toolbar } from './toolbar.js';
import { YamlView } from './yaml-view.js';

/** The canvas, with the YAML or the list to its left, the preview below and the form to its right. */
export function GraphView({ workspace, findings, isShown }: ViewProps): JSX.Element {
  const editing = useStore(useState(() => new Editing(workspace, findings))[0]);
  const { panels, open } = editing;
  useLayoutEffect(() => {
    listenForKeys(editing);
    listenForDrops(editing);
  }, []);
  useLayoutEffect(() => {
    document.title = isShown || open.isUnsaved ? `${open.isUnsaved ? '• ' : ''}${open.name} – scopeflow` : 'scopeflow';
  });
  return (
    <div class="graph-view">
      <Toolbar editing={editing} />
      <DiskBanner editing={editing} />
      <div class="graph-columns">
        {panels.left === 'yaml' && (
          <Pane name="YAML view" side="left" size="400px">
            <YamlView editing={editing} />
          </Pane>
        )}
        {panels.left === 'list' && (
          <Pane name="List" side="left" size="280px">
            <NodeList editing={editing} />
          </Pane>
        )}
        <div class="graph-middle">
          <CanvasPane editing={editing} />
          <Messages editing={editing} />
          {panels.hasViewer && isShown && (
            <Pane name="Preview" side="bottom" size="46%">
              <PreviewPane editing={editing} />
            </Pane>
          )}
        </div>
        <Pane name="Form" side="right" size="312px">
          <Inspector editing={editing} />
        </Pane>
      </div>
    </div>
  );
}
