import type { JSX } from 'preact';

/** Strokes on a grid of 16 × 16. */
export const ICONS = {
  add: 'M8 3v10M3 8h10',
  arrange: 'M1.5 6.5h4v3h-4zM10.5 2.5h4v3h-4zM10.5 10.5h4v3h-4zM5.5 8H8M10.5 4H8v8h2.5',
  check: 'M3 8.5l3.2 3.2L13 4.5',
  close: 'M4 4l8 8M12 4l-8 8',
  code: 'M5.5 4.5L2 8l3.5 3.5M10.5 4.5L14 8l-3.5 3.5',
  copy: 'M5.5 5.5h8v8h-8zM10.5 5.5v-3h-8v8h3',
  down: 'M4 6l4 4 4-4',
  eye: 'M1.5 8S4 3.5 8 3.5 14.5 8 14.5 8 12 12.5 8 12.5 1.5 8 1.5 8zM8 6.2a1.8 1.8 0 100 3.6 1.8 1.8 0 000-3.6',
  file: 'M3.5 1.5h6l3 3v10h-9zM9.5 1.5v3h3',
  fit: 'M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4',
  folder: 'M1.5 3h4.5l1.5 2h7v8h-13z',
  graph: 'M1.5 2.5h5v4h-5zM9.5 9.5h5v4h-5zM6.5 4.5c3 0 0 7 3 7',
  help: 'M8 1.5a6.5 6.5 0 100 13 6.5 6.5 0 000-13M6.2 6.3C6.2 4 10 4.2 9.8 6.4 9.7 7.6 8 7.6 8 9M8 11.2v.1',
  image: 'M2 2.5h12v11H2zM2 11l3.5-3.5 3 3 2-2L14 12M10.5 5.5v.1',
  list: 'M5.5 4H14M5.5 8H14M5.5 12H14M2.5 4v.1M2.5 8v.1M2.5 12v.1',
  lower: 'M8 3v10M4 9l4 4 4-4',
  minus: 'M3 8h10',
  moon: 'M13.5 9.5a5.8 5.8 0 01-7-7 5.8 5.8 0 107 7z',
  more: 'M3 7.5v1M8 7.5v1M13 7.5v1',
  pin: 'M5.5 2h5M6.5 2v4L4 9.5h8L9.5 6V2M8 9.5V14',
  play: 'M4.5 2.8v10.4L13 8z',
  redo: 'M10.5 3l3 3-3 3M13.5 6H6a3.5 3.5 0 000 7h3',
  reset: 'M2.5 2.5V6H6M2.9 6a5.5 5.5 0 11-.2 3.5',
  right: 'M6 4l4 4-4 4',
  search: 'M7 2a5 5 0 100 10A5 5 0 007 2M10.7 10.7L14 14',
  stop: 'M4 4h8v8H4z',
  sun: 'M8 5.3a2.7 2.7 0 100 5.4 2.7 2.7 0 000-5.4M8 1.3v1.4M8 13.3v1.4M1.3 8h1.4M13.3 8h1.4M3.3 3.3l1 1M11.7 11.7l1 1M3.3 12.7l1-1M11.7 4.3l1-1',
  table: 'M2 2.5h12v11H2zM2 6h12M2 9.8h12M6.5 6v7.5',
  trash: 'M2.5 4h11M6 4V2h4v2M4 4l.6 10h6.8L12 4',
  undo: 'M5.5 3l-3 3 3 3M2.5 6H10a3.5 3.5 0 010 7H7',
  up: 'M8 13V3M4 7l4-4 4 4',
  warning: 'M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1',
};

export type IconName = keyof typeof ICONS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  );
}
