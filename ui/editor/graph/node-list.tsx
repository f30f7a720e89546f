import type { JSX } from 'preact';
import { switchOf } from '../canvas/paint-node.js';
import type { Editing } from './editing.js';

/** The nodes for the keyboard and for screen readers. With the form, it can do all that the canvas can but move them. */
export function NodeList({ editing }: { editing: Editing }): JSX.Element {
  const { open, surface } = editing;
  const nodes = [...open.graph.nodes.values()];
  const current = open.selectedNodes[0] ?? nodes[0]?.id;
  function choose(id: string, { shiftKey }: MouseEvent | KeyboardEvent): void {
    if (shiftKey) open.select([...open.selection, id]);
    else editing.reveal(id);
  }
  function onKeyDown(event: KeyboardEvent, index: number): void {
    const next = { ArrowDown: index + 1, ArrowUp: index - 1, Home: 0, End: nodes.length - 1 }[event.key] ?? -1;
    if (!nodes[next]) return;
    event.preventDefault();
    ((event.currentTarget as Element).parentElement?.children[next] as HTMLElement).focus();
    choose(nodes[next].id, event);
  }
  return (
    <div class="node-list" role="listbox" aria-label="Nodes" aria-multiselectable>
      {nodes.map(({ id, type }, index) => {
        const view = surface.scene.nodes.get(id);
        const isWrong = view && view.mark.problems.length > 0 && view.mark.state !== 'failed';
        const state = isWrong ? 'problem' : view && (switchOf(view) ?? view.mark.state);
        return (
          <button
            type="button"
            role="option"
            key={id}
            aria-selected={open.selection.has(id)}
            tabIndex={id === current ? 0 : -1}
            onClick={(event) => choose(id, event)}
            onKeyDown={(event) => onKeyDown(event, index)}
          >
            <i class="dot" data-port={open.graph.outputPort(open.graph.outletOf(id))?.type} />
            <b class="ellipsis">{id}</b>
            <span class="grow ellipsis muted">{type}</span>
            <span class={`state ${state}`}>{state}</span>
          </button>
        );
      })}
      {nodes.length === 0 && <p class="muted">No nodes yet.</p>}
    </div>
  );
}
