import type { JSX } from 'preact';
import { Button } from '../controls/button.js';
import { Viewer } from '../viewer/viewer.js';
import type { Editing } from './editing.js';

/** The viewer, under a line that says what it shows. */
export function PreviewPane({ editing: { workspace, open } }: { editing: Editing }): JSX.Element {
  const { preview, graph, isPreviewPinned } = open;
  const node = preview && graph.nodes.get(preview.node);
  const ports = Object.entries(node?.signature?.outputs ?? {});
  const shown = preview?.port ?? ports[0]?.[0];
  const source = preview && workspace.outletInOuter({ node: preview.node, port: shown });
  return (
    <>
      <header class="row pane-head">
        <b class="ellipsis">{node?.id ?? 'Preview'}</b>
        <div class="row grow ports">
          {ports.map(([port, { type }]) => (
            <Button
              key={port}
              kind="quiet"
              pressed={port === shown}
              onClick={() => preview && open.showPreview({ ...preview, port })}
            >
              <i class="dot" data-port={type} />
              {port}
            </Button>
          ))}
        </div>
        <Button
          icon="pin"
          title="Keep this preview while selecting other nodes"
          keys="P"
          pressed={isPreviewPinned}
          disabled={!node}
          onClick={() => open.showPreview(preview, !isPreviewPinned)}
        />
      </header>
      <div class="pane-body">
        <Viewer
          connection={workspace.connection}
          draft={workspace.outerDraft}
          node={source?.node}
          port={source?.port}
        />
      </div>
    </>
  );
}
