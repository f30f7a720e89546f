import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { NodeDeclaration, PortDeclaration } from '../../protocol/graphs.js';
import { Icon } from '../controls/icon.js';
import { overlays, type Place, Popover } from '../controls/overlays.js';
import { searchTypes } from './search.js';

interface PaletteProps {
  readonly types: readonly NodeDeclaration[];
  readonly hint: string;
  readonly choose: (type: NodeDeclaration) => void;
}

const dotsOf = (ports: Readonly<Record<string, PortDeclaration>>): JSX.Element[] =>
  [...new Set(Object.values(ports).map(({ type }) => type))].map((type) => (
    <i key={type} class="dot" data-port={type} title={type} />
  ));

function Palette({ types, hint, choose }: PaletteProps): JSX.Element {
  const [{ query, index }, setState] = useState({ query: '', index: 0 });
  const list = useRef<HTMLDivElement>(null);
  const found = searchTypes(types, query);
  useLayoutEffect(() => list.current?.children[index]?.scrollIntoView({ block: 'nearest' }), [query, index]);
  function onKeyDown(event: KeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) setState({ query, index: (index + step + found.length) % found.length || 0 });
    else if (event.key === 'Enter' && found[index]) choose(found[index]);
    else return;
    event.preventDefault();
  }
  return (
    <div class="palette" role="dialog" aria-label="Add a node">
      <label class="row">
        <Icon name="search" />
        <input
          type="text"
          role="combobox"
          aria-label="Search nodes"
          aria-expanded
          aria-controls="palette-list"
          aria-activedescendant={`palette-${index}`}
          data-first
          spellcheck={false}
          placeholder={hint}
          onInput={({ currentTarget }) => setState({ query: currentTarget.value, index: 0 })}
          onKeyDown={onKeyDown}
        />
      </label>
      <div id="palette-list" role="listbox" ref={list}>
        {found.map((type, row) => (
          <div
            key={type.type}
            id={`palette-${row}`}
            role="option"
            aria-label={type.type}
            aria-selected={row === index}
            onClick={() => choose(type)}
          >
            <div class="row">
              <b class="grow ellipsis">{type.title}</b>
              {dotsOf(type.inputs)}
              <Icon name="right" />
              {dotsOf(type.outputs)}
            </div>
            <div class="muted ellipsis" title={type.summary}>
              {type.summary.replaceAll('`', '')}
            </div>
          </div>
        ))}
        {found.length === 0 && <p class="muted">No node matches. Try fewer words.</p>}
      </div>
    </div>
  );
}

export const chooseType = (
  at: Place,
  types: readonly NodeDeclaration[],
  hint: string,
): Promise<NodeDeclaration | undefined> =>
  overlays.show<NodeDeclaration>(
    (close) => (
      <Popover at={at}>
        <Palette types={types} hint={hint} choose={close} />
      </Popover>
    ),
    false,
  );
