import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { StageAxis } from '../../protocol/microscope.js';
import { Button } from '../controls/button.js';
import { Section } from '../controls/field.js';
import { recall, remember } from '../state/storage.js';
import { Figure, Toggle } from './fields.js';
import { type Directions, KEYS_IN_WORDS, listenForGamepad, listenForJogKeys, PAD_IN_WORDS } from './jogging.js';
import type { PartProps } from './panel.js';
import { AXIS_NAMES, readOut, rounded, unitOf } from './wording.js';

const USUAL_STEPS = { x: 100, y: 100, z: 10, f: 10, rot: 5 };

/** Typed and confirmed with Enter. Leaving the field moves nothing. */
function Target({ axis, part }: { axis: StageAxis; part: PartProps }): JSX.Element {
  const { panel, status, rig, isLocked } = part;
  const isEntered = useRef(false);
  const { min, max } = rig.axes.find((each) => each.axis === axis) ?? {};
  const go = (value: number): void => {
    if (isEntered.current)
      panel.tell('microscope.move', { to: { [axis]: rounded(value + (status.zeros[axis] ?? 0), 6) } });
    isEntered.current = false;
  };
  return (
    <div
      class={axis in status.zeros ? 'zeroed' : ''}
      title={`Type a position and press Enter. The stage reaches from ${min} to ${max} ${unitOf(axis)}`}
      onKeyUp={() => (isEntered.current = false)}
      onKeyDownCapture={({ key }) => (isEntered.current = key === 'Enter')}
    >
      <Figure
        label={`${AXIS_NAMES[axis]} position`}
        unit={unitOf(axis)}
        value={readOut(status, axis)}
        disabled={isLocked}
        onChange={go}
      />
    </div>
  );
}

export function StagePart(part: PartProps & { readonly isShown: boolean }): JSX.Element | null {
  const { panel, status, rig, isLocked, isShown } = part;
  const [steps, setSteps] = useState({ ...USUAL_STEPS, ...recall<Directions>('jog') });
  const [byKeys, setByKeys] = useState(false);
  const [byPad, setByPad] = useState(false);
  const underWay = useRef(0);

  function jog(directions: Directions): void {
    const axes = rig.axes.map(({ axis }) => axis).filter((axis) => directions[axis]);
    if (isLocked || axes.length === 0) return;
    const by = Object.fromEntries(axes.map((axis) => [axis, (directions[axis] ?? 0) * steps[axis]]));
    underWay.current++;
    void panel.send('microscope.jog', { by }).finally(() => underWay.current--);
  }
  const latest = useRef(jog);
  latest.current = jog;
  useEffect(() => {
    const listening = new AbortController();
    const step = (directions: Directions): void => latest.current(directions);
    const nudge = (directions: Directions): void => void (underWay.current === 0 && step(directions));
    if (isShown && byKeys) listenForJogKeys(step, nudge, listening.signal);
    if (isShown && byPad) listenForGamepad(nudge, () => panel.tell('microscope.stop'), listening.signal);
    return () => listening.abort();
  }, [isShown, byKeys, byPad]);
  // A key or a stick that is stuck must not start the stage again.
  useEffect(
    () =>
      panel.connection.on('microscope.stopped', () => {
        setByKeys(false);
        setByPad(false);
      }),
    [panel],
  );

  function setStep(axis: StageAxis, step: number): void {
    setSteps({ ...steps, [axis]: step });
    remember('jog', { ...steps, [axis]: step });
  }
  if (rig.axes.length === 0) return null;
  return (
    <Section title="Stage">
      <div class="scope-axes">
        <span />
        <span class="muted">Position</span>
        <span class="muted scope-step-head">Jog by</span>
        <span />
        {rig.axes.map(({ axis }) => {
          const [name, isZeroed] = [AXIS_NAMES[axis], axis in status.zeros];
          return [
            <b key="name">{name}</b>,
            <Target key="target" axis={axis} part={part} />,
            <div key="jog" class="row scope-jog">
              <Button icon="minus" title={`${name} down`} disabled={isLocked} onClick={() => jog({ [axis]: -1 })} />
              <Figure
                label={`${name} step`}
                value={steps[axis]}
                range={{ exclusiveMinimum: 0 }}
                onChange={(step) => setStep(axis, step)}
              />
              <Button icon="add" title={`${name} up`} disabled={isLocked} onClick={() => jog({ [axis]: 1 })} />
            </div>,
            <Button
              key="zero"
              kind="quiet"
              title={
                isZeroed ? `Show ${name} as the stage has it` : `Show ${name} from here. Plans and limits stay absolute`
              }
              pressed={isZeroed}
              disabled={status.phase !== 'armed'}
              onClick={() => panel.tell('microscope.zero', { axes: [axis], isOn: !isZeroed })}
            >
              Zero
            </Button>,
          ];
        })}
      </div>
      {rig.places.length > 0 && (
        <div class="row scope-wrap" role="group" aria-label="Places">
          <span class="muted">Go to</span>
          {rig.places.map((name) => (
            <Button key={name} disabled={isLocked} onClick={() => panel.tell('microscope.place', { name })}>
              {name}
            </Button>
          ))}
        </div>
      )}
      <div class="row scope-wrap">
        <Toggle
          label="Jog by keys"
          hint={KEYS_IN_WORDS}
          value={byKeys}
          disabled={isLocked && !byKeys}
          onChange={setByKeys}
        />
        <Toggle label="Gamepad" hint={PAD_IN_WORDS} value={byPad} disabled={isLocked && !byPad} onChange={setByPad} />
      </div>
      {byKeys && <p class="help">{KEYS_IN_WORDS}</p>}
      {byPad && <p class="help">{PAD_IN_WORDS}</p>}
    </Section>
  );
}
