import type { ComponentChildren, JSX } from 'preact';
import type { PlanRow } from '../../../protocol/plans.js';
import type { Size } from '../../viewer/viewport.js';
import type { PartProps } from '../panel.js';
import { Sheet } from '../plots.js';
import type { Plan } from './plan.js';

const MARGIN = 10;

interface Field extends Size {
  readonly x: number;
  readonly y: number;
}

/** The fields of the plan and the present one, with x to the right and y downwards, as in the images. */
export function TileMap({
  status,
  rig,
  optics,
  plan,
  rows,
}: PartProps & { plan: Plan; rows: readonly PlanRow[] }): JSX.Element {
  const fieldAt = (x: number | undefined, y: number | undefined, zoom: string): Field | undefined => {
    const [width, height] = rig.zooms.find(({ name }) => name === zoom)?.field ?? [];
    if (!Number.isFinite(x) || !Number.isFinite(y) || !width || !height) return undefined;
    return { x: (x as number) - width / 2, y: (y as number) - height / 2, width, height };
  };
  const tiles = new Map<string, { field: Field; indices: number[] }>();
  for (const [index, { x_pos, y_pos, zoom }] of rows.entries()) {
    const [key, field] = [[x_pos, y_pos, zoom].join(), fieldAt(x_pos, y_pos, zoom)];
    if (field && !tiles.get(key)?.indices.push(index)) tiles.set(key, { field, indices: [index] });
  }
  const present = fieldAt(status.position.x, status.position.y, optics.zoom);
  const fields = [...[...tiles.values()].map(({ field }) => field), ...(present ? [present] : [])];

  function draw(size: Size): ComponentChildren {
    const [left, top] = [Math.min(...fields.map(({ x }) => x)), Math.min(...fields.map(({ y }) => y))];
    const width = Math.max(...fields.map((field) => field.x + field.width)) - left;
    const height = Math.max(...fields.map((field) => field.y + field.height)) - top;
    const scale = Math.max(0, Math.min((size.width - 2 * MARGIN) / width, (size.height - 2 * MARGIN) / height));
    const placed = (field: Field): Field => ({
      x: size.width / 2 + (field.x - left - width / 2) * scale,
      y: size.height / 2 + (field.y - top - height / 2) * scale,
      width: field.width * scale,
      height: field.height * scale,
    });
    return (
      <>
        {[...tiles].map(([key, { field, indices }]) => (
          <rect
            key={key}
            class={`tile ${indices.some((index) => plan.selection.has(index)) ? 'chosen' : ''}`}
            {...placed(field)}
            onClick={() => plan.select(indices)}
          >
            <title>Row {indices.map((index) => index + 1).join(', ')}</title>
          </rect>
        ))}
        {present && <rect class="present" {...placed(present)} />}
      </>
    );
  }
  return (
    <div class="plan-map">
      <Sheet label="Map of the tiles and the present field" draw={(size) => fields.length > 0 && draw(size)} />
      <div class="scope-legend">
        <span data-port="image">Tiles</span>
        <span data-port="table">Present field</span>
      </div>
    </div>
  );
}
