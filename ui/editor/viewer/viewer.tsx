import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Draft, Keys } from '../../protocol/graphs.js';
import type { Connection } from '../connection/connection.js';
import { Button } from '../controls/button.js';
import { misfitOf, useBeside } from './beside.js';
import { FigureView } from './figure-view.js';
import { numeral } from './numerals.js';
import { Picture } from './picture.js';
import { TableView } from './table-view.js';
import { type Opened, useEpoch, usePreview } from './use-preview.js';
import { ItemChoice, nameOf, OverlayChoice } from './viewer-bar.js';
import { Waiting } from './waiting.js';
import './viewer.css';

export interface ViewerProps {
  readonly connection: Connection;
  /** The graph as it stands. Hand it over at every edit, without delay: the viewer cancels what is out of date. */
  readonly draft: Draft;
  /** The node to show; without one, the viewer says how to choose it. */
  readonly node?: string;
  /** By default its first output. */
  readonly port?: string;
}

const reasonOf = ({ preview, failure }: Opened): string | undefined =>
  preview?.value.type === 'none' ? preview.value.reason : failure;

/** All that is no image. */
function Content({ shown, isChosen }: { shown: Opened; isChosen: boolean }): JSX.Element {
  const { preview, rows, outlet, failure } = shown;
  const value = preview?.value;
  if (rows) return <TableView source={rows} />;
  if (value?.type === 'figure') return <FigureView svg={value.svg} name={outlet?.node ?? ''} />;
  if (value?.type === 'number')
    return (
      <output class="viewer-number" title={String(value.value)}>
        {numeral(value.value, 8)}
      </output>
    );
  return (
    <p
      class={`viewer-message ${failure === undefined ? '' : 'failed'}`}
      role={failure === undefined ? undefined : 'alert'}
    >
      {isChosen ? reasonOf(shown) : 'Select a node to see its result.'}
    </p>
  );
}

/** Shows any output of a graph. It fills its parent, which must have a height. */
export function Viewer({ connection, draft, node, port }: ViewerProps): JSX.Element {
  const epoch = useEpoch(connection);
  const [item, setItem] = useState<Keys>({});
  const [overlays, setOverlays] = useState({ labels: '', spots: '' });
  const [isComparing, setComparing] = useState(false);
  const shown = usePreview(connection, draft, node === undefined ? undefined : { node, port }, item, epoch);

  const { preview, pixels } = shown;
  const offered = pixels && preview ? preview.overlays : [];
  const choices = {
    labels: offered.filter(({ type }) => type !== 'table'),
    spots: offered.filter(({ type }) => type === 'table'),
  };
  const chosen = {
    labels: choices.labels.find((outlet) => nameOf(outlet) === overlays.labels),
    spots: choices.spots.find((outlet) => nameOf(outlet) === overlays.spots),
    before: pixels && isComparing ? preview?.before : undefined,
  };
  const keys = preview?.items[preview.item] ?? item;
  const labels = useBeside(shown, usePreview(connection, draft, chosen.labels, keys, epoch));
  const spots = useBeside(shown, usePreview(connection, draft, chosen.spots, keys, epoch));
  const before = useBeside(shown, usePreview(connection, draft, chosen.before, keys, epoch));
  const isWaiting = [shown, labels, spots, before].some((each) => each.isWaiting);
  const lack =
    [labels, spots, before].map(reasonOf).find(Boolean) ??
    misfitOf('The labels', labels.pixels, pixels) ??
    misfitOf('The input', before.pixels, pixels);
  const waiting = <Waiting connection={connection} />;
  const bar = (
    <div class="viewer-bar">
      {preview && <ItemChoice preview={preview} onChange={(other) => setItem({ ...item, ...other })} />}
      <OverlayChoice
        label="Labels"
        choices={choices.labels}
        chosen={chosen.labels}
        onChange={(name) => setOverlays({ ...overlays, labels: name })}
      />
      <OverlayChoice
        label="Spots"
        choices={choices.spots}
        chosen={chosen.spots}
        onChange={(name) => setOverlays({ ...overlays, spots: name })}
      />
      {pixels && preview?.before && (
        <Button
          title={`Show the node's input, ${nameOf(preview.before)}, beside its result`}
          pressed={isComparing}
          onClick={() => setComparing(!isComparing)}
        >
          Compare
        </Button>
      )}
    </div>
  );

  return (
    <section class="viewer" aria-label="Viewer" aria-busy={isWaiting}>
      {!pixels && bar}
      {lack && (
        <p class="viewer-lack" role="alert">
          {lack}
        </p>
      )}
      <div class="viewer-body">
        {pixels ? (
          <Picture
            source={pixels}
            subject={shown.outlet && nameOf(shown.outlet)}
            before={before.pixels}
            labels={labels.pixels}
            spots={spots.spots}
            waiting={!isWaiting && waiting}
          >
            {bar}
          </Picture>
        ) : (
          <Content shown={shown} isChosen={node !== undefined} />
        )}
        {isWaiting && waiting}
      </div>
    </section>
  );
}
