import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { isFloat } from '../../../engine/data/dtype.js';
import { roundLength } from '../../../engine/figure/scale-bar.js';
import { Button } from '../controls/button.js';
import { followDrag } from '../controls/drag.js';
import { blendsAtFirst, type ChannelChoice, channelsOf, WHITE } from './channels.js';
import { listenForGestures, showActualSize } from './gestures.js';
import { numeral } from './numerals.js';
import { AxisSlider, ChannelChips, Contrast } from './picture-controls.js';
import { Readout } from './readout.js';
import { type Contents, type Drawn, Scene } from './scene.js';
import type { PixelSource, SpotSource } from './source.js';
import type { Point, Viewport } from './viewport.js';
import './picture.css';

export interface PictureProps {
  /** A new one replaces the last without a flicker, and keeps the view if its planes are as large. */
  readonly source: PixelSource;
  /** Contrast that was set by hand holds while this stays the same. */
  readonly subject?: string;
  readonly before?: PixelSource;
  readonly labels?: PixelSource;
  readonly spots?: SpotSource;
  /** Shown over the image while it waits for pixels. */
  readonly waiting?: ComponentChildren;
  /** Drawn over the image, where the view puts it. */
  readonly overlay?: (view: Viewport) => ComponentChildren;
  /** Further controls. */
  readonly children?: ComponentChildren;
}

const NO_CHOICES: ReadonlyMap<number, ChannelChoice> = new Map();

function ScaleBar({ view, pixelSize }: { view: Viewport; pixelSize: number | null }): JSX.Element {
  const perPixel = (pixelSize ?? 1) / view.zoom;
  const { length, text } = roundLength(Math.min(view.width / 4, 140) * perPixel, pixelSize !== null);
  return (
    <div class="picture-note scale-bar">
      {text}
      <i style={{ width: `${length / perPixel}px` }} />
    </div>
  );
}

function Divider({
  split,
  width,
  isRescaled,
  onChange,
}: {
  split: number;
  width: number;
  isRescaled: boolean;
  onChange: (split: number) => void;
}): JSX.Element {
  const moveBy = (share: number): void => onChange(Math.min(Math.max(split + share, 0), 1));
  return (
    <div
      class="picture-divider"
      role="slider"
      aria-label="Before and after"
      aria-valuenow={Math.round(100 * split)}
      tabIndex={0}
      style={{ left: `${100 * split}%` }}
      onPointerDown={(event) => followDrag(event, (dx) => moveBy(dx / width))}
      onKeyDown={({ key }) => moveBy(key === 'ArrowLeft' ? -0.05 : key === 'ArrowRight' ? 0.05 : 0)}
    >
      <span class="picture-note">{isRescaled ? 'Before, in its own contrast' : 'Before'}</span>
      <span class="picture-note">After</span>
    </div>
  );
}

/** An image with its controls. It fills its parent. */
export function Picture({
  source,
  subject = '',
  before,
  labels,
  spots,
  waiting,
  overlay,
  children,
}: PictureProps): JSX.Element {
  const { facts } = source;
  const { shape, pixelSize, timeStep } = facts;
  const canvas = useRef<HTMLCanvasElement>(null);
  const scene = useRef<Scene>(null);
  const [drawn, setDrawn] = useState<Drawn>();
  const [pointer, setPointer] = useState<Point>();
  const [place, setPlace] = useState<{ t?: number; c?: number; z?: number }>({});
  const [split, setSplit] = useState(0.5);
  const [blending, setBlending] = useState<{ count: number; isOn: boolean }>();
  const [chosen, setChosen] = useState({ subject, choices: NO_CHOICES });

  const choices = chosen.subject === subject ? chosen.choices : NO_CHOICES;
  const choose = (c: number, choice: ChannelChoice): void =>
    setChosen({ subject, choices: new Map(choices).set(c, { ...choices.get(c), ...choice }) });
  const indexOf = (axis: 't' | 'c' | 'z', first = 0): number => Math.min(place[axis] ?? first, shape[axis] - 1);
  // The ends of a stack are often empty.
  const [t, c, z] = [indexOf('t'), indexOf('c'), indexOf('z', Math.floor(shape.z / 2))];
  const canBlend = facts.kind === 'intensity' && shape.c > 1;
  const isBlended = canBlend && (blending?.count === shape.c ? blending.isOn : blendsAtFirst(facts));
  const channels = useMemo(() => channelsOf(facts, choices), [facts, choices]);
  const contents = useMemo((): Contents => {
    const looks = isBlended ? channels.filter(({ isShown }) => isShown) : [{ ...channels[c], colour: WHITE }];
    return { source, plane: { t, z }, looks, before, split, labels, spots };
  }, [source, t, c, z, channels, isBlended, before, split, labels, spots]);

  useLayoutEffect(() => {
    const listening = new AbortController();
    const own = (scene.current = new Scene(canvas.current as HTMLCanvasElement, setDrawn));
    listenForGestures(canvas.current as HTMLCanvasElement, own, setPointer, listening.signal);
    return () => {
      listening.abort();
      own.close();
    };
  }, []);
  useLayoutEffect(() => scene.current?.show(contents), [contents]);

  const slider = (axis: 't' | 'c' | 'z') => (index: number) => setPlace({ ...place, [axis]: index });
  const scaled = (value: number, size: number | null, unit: string): string | undefined =>
    size === null ? undefined : `${numeral(value * size, 4)} ${unit}`;
  const isWaiting = drawn?.source !== source || drawn.isWaiting;
  const blend = canBlend && (
    <Button
      title="Show the channels together, in colour"
      pressed={isBlended}
      onClick={() => setBlending({ count: shape.c, isOn: !isBlended })}
    >
      Blend
    </Button>
  );
  return (
    <div class="picture" aria-busy={isWaiting} data-source={drawn?.source.id}>
      <div class="picture-layout">
        <div class="picture-stage">
          <canvas
            ref={canvas}
            tabIndex={0}
            aria-label="The image. Drag or arrows pan, wheel or + and - zoom, . fits."
          />
          {drawn && overlay?.(drawn.view)}
          {drawn && before && (
            <Divider split={split} width={drawn.view.width} isRescaled={drawn.isBeforeRescaled} onChange={setSplit} />
          )}
          {drawn && pointer && <Readout contents={contents} view={drawn.view} pointer={pointer} />}
          {drawn && !drawn.failure && <ScaleBar view={drawn.view} pixelSize={pixelSize.x} />}
          <div class="picture-zoom">
            <button type="button" title="Fit the image (.)" onClick={() => scene.current?.fit()}>
              Fit
            </button>
            <button
              type="button"
              title="One pixel for each of the screen (1)"
              onClick={() => scene.current && showActualSize(scene.current)}
            >
              {numeral(100 * (drawn?.view.zoom ?? 1) * devicePixelRatio, 2)}%
            </button>
          </div>
          {isWaiting && waiting}
          {drawn?.failure && (
            <p class="picture-failure" role="alert">
              {drawn.failure}
            </p>
          )}
        </div>
        <div class="picture-controls">
          {children}
          <AxisSlider axis="T" length={shape.t} index={t} note={scaled(t, timeStep, 's')} onChange={slider('t')} />
          <AxisSlider axis="Z" length={shape.z} index={z} note={scaled(z, pixelSize.z, 'µm')} onChange={slider('z')} />
          {isBlended ? (
            <div class="picture-axis">
              <b>C</b>
              <ChannelChips channels={channels} active={c} onActivate={slider('c')} onChange={choose} />
              {blend}
            </div>
          ) : (
            <AxisSlider axis="C" length={shape.c} index={c} note={channels[c].name} onChange={slider('c')}>
              {blend}
            </AxisSlider>
          )}
          {facts.kind === 'intensity' && (
            <Contrast
              spread={drawn?.spreads.get(c)}
              limits={channels[c].limits ?? drawn?.usual.get(c)}
              isAutomatic={!channels[c].limits}
              colour={isBlended ? channels[c].colour : undefined}
              isWhole={!isFloat(facts.dtype)}
              onChange={(limits) => {
                if (!limits) scene.current?.rescale(c);
                choose(c, { limits });
              }}
            />
          )}
        </div>
      </div>
    </div>
  );
}
