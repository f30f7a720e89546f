import type { JSX } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { CameraFrame, Region } from '../../protocol/microscope.js';
import type { Connection } from '../connection/connection.js';
import { Button } from '../controls/button.js';
import { askText } from '../controls/dialog.js';
import { attempt, notify } from '../controls/notices.js';
import { recall, remember } from '../state/storage.js';
import { numeral } from '../viewer/numerals.js';
import { Picture } from '../viewer/picture.js';
import { frameSource, samplesIn } from '../viewer/source.js';
import { sizeOf } from '../viewer/viewport.js';
import { levelsOf, Marks } from './marks.js';
import type { PartProps } from './panel.js';
import { Webcam } from './webcam.js';

const AIDS = { isEtlStill: 'ETL amplitude 0', areGalvosFrozen: 'Galvos frozen', alternates: 'Left and right in turn' };

/** The newest frame. The next is asked for when this one is on screen, so a slow or hidden page skips frames. */
function useFrame(connection: Connection, isWanted: boolean, region: Region | undefined): CameraFrame | undefined {
  const [frame, setFrame] = useState<CameraFrame>();
  useEffect(() => {
    const asking = new AbortController();
    const follow = async (): Promise<void> => {
      for (let after: number | undefined; ;) {
        const next = await connection.call('microscope.frame', { after, region }, asking.signal);
        after = next.number;
        setFrame(next);
        await new Promise((shown) => requestAnimationFrame(() => requestAnimationFrame(shown)));
      }
    };
    if (isWanted) attempt(() => follow().catch((error: Error) => connection.state === 'open' && Promise.reject(error)));
    return () => asking.abort();
  }, [connection, isWanted, region]);
  return frame;
}

export function CameraPart({
  panel,
  status,
  rig,
  isLocked,
  isShown,
}: PartProps & { readonly isShown: boolean }): JSX.Element {
  const [hasCrosshair, setCrosshair] = useState(false);
  const [showsSaturation, setSaturation] = useState(true);
  const [hasWebcam, setWebcam] = useState(false);
  const [region, setRegion] = useState<Region>();
  const [isDrawing, setDrawing] = useState(false);
  const [folder, setFolder] = useState(recall<string>('snaps') ?? 'snaps');
  const scored = useRef(region);
  if (!isDrawing) scored.current = region;
  const frame = useFrame(panel.connection, isShown, scored.current);
  const shown = useMemo(() => {
    if (!frame) return undefined;
    const samples = samplesIn(frame.samples, 'uint16') as Uint16Array;
    return { source: frameSource(frame.facts, samples), pixels: { samples, ...sizeOf(frame.facts) } };
  }, [frame]);
  const levels = useMemo(() => shown && levelsOf(shown.pixels, region), [shown, region]);
  const isLive = status.task === 'live';
  const aids = (Object.keys(AIDS) as (keyof typeof AIDS)[]).flatMap((aid) => (status.viewing[aid] ? AIDS[aid] : []));
  const isBlind = isLocked || !rig.hasCamera;

  async function snap(): Promise<void> {
    const saved = await panel.send('microscope.snap', { folder });
    if (saved) notify(`Saved ${saved.answer.path}`);
  }
  function accept(text: string): void {
    setFolder(text.trim());
    remember('snaps', text.trim());
  }
  function toggleRegion(): void {
    setDrawing(!region && !isDrawing);
    setRegion(undefined);
  }
  const hint =
    status.phase === 'armed'
      ? 'Press Live to see the specimen.'
      : 'Arm the microscope to connect to it. Until then nothing moves.';
  return (
    <section class="scope-camera" aria-label="Camera">
      <div class="row scope-bar">
        <Button
          kind={isLive ? undefined : 'primary'}
          icon={isLive ? 'stop' : 'play'}
          pressed={isLive}
          disabled={isBlind}
          onClick={() => panel.tell('microscope.live', { isOn: !isLive })}
        >
          Live
        </Button>
        <Button
          icon="image"
          title={`Save a frame in ${folder || 'the working folder'}`}
          disabled={isBlind}
          onClick={() => void snap()}
        >
          Snap
        </Button>
        <Button
          icon="folder"
          title="Folder for snaps"
          onClick={() =>
            void askText({ title: 'Folder for snaps', label: 'Folder', value: folder, button: 'Choose', accept })
          }
        />
        <span class="grow ellipsis scope-aids">{aids.join(' · ')}</span>
        <Button kind="quiet" pressed={hasCrosshair} onClick={() => setCrosshair(!hasCrosshair)}>
          Crosshair
        </Button>
        <Button
          kind="quiet"
          title="Mark saturated pixels in red"
          pressed={showsSaturation}
          onClick={() => setSaturation(!showsSaturation)}
        >
          Saturation
        </Button>
        <Button
          kind="quiet"
          title="Drag over the part of the frame to measure"
          pressed={isDrawing || region !== undefined}
          onClick={toggleRegion}
        >
          Region
        </Button>
        <Button
          kind="quiet"
          title="Show this computer's webcam"
          pressed={hasWebcam}
          onClick={() => setWebcam(!hasWebcam)}
        >
          Webcam
        </Button>
      </div>
      <div class="scope-picture">
        {frame && shown && levels ? (
          <Picture
            source={shown.source}
            overlay={(view) => (
              <Marks
                {...{ view, hasCrosshair, showsSaturation, region }}
                pixels={shown.pixels}
                onRegion={isDrawing ? setRegion : undefined}
                onDrawn={() => setDrawing(false)}
              />
            )}
          >
            <dl class="scope-levels" aria-label={region ? 'In the region' : 'In the frame'}>
              <dt>Sharpness</dt>
              <dd>{frame.sharpness === undefined ? 'not during a run' : numeral(frame.sharpness, 4)}</dd>
              <dt>Mean</dt>
              <dd>{numeral(levels.mean, 4)}</dd>
              <dt>Highest</dt>
              <dd>{levels.highest}</dd>
              <dt>Saturated</dt>
              <dd class={levels.saturated > 0 ? 'warned' : ''}>{levels.saturated} px</dd>
            </dl>
          </Picture>
        ) : (
          <div class="scope-empty">
            <p>{rig.hasCamera ? hint : 'This rig has no camera.'}</p>
          </div>
        )}
        {hasWebcam && isShown && <Webcam />}
      </div>
    </section>
  );
}
