import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { ColumnFacts, Row, Sorting } from '../../protocol/previews.js';
import { numeral } from './numerals.js';

/** As in viewer.css. */
const ROW_HEIGHT = 24;
const PAGE = 100;
/** Browsers cannot make an element much taller; the scroll bar of a longer table moves more than a row for each pixel. */
const MOST_HEIGHT = 8e6;

export interface RowSource {
  readonly id: string;
  readonly columns: readonly ColumnFacts[];
  readonly rows: number;
  read(start: number, count: number, sorting: Sorting | undefined, signal: AbortSignal): Promise<Row[]>;
}

/** Ascending, then descending, then as it came. */
const nextSorting = (column: string, present: Sorting | undefined): Sorting | undefined =>
  present?.column !== column
    ? { column, isDescending: false }
    : present.isDescending
      ? undefined
      : { column, isDescending: true };

function Cell({ value }: { value: number | string | undefined }): JSX.Element {
  if (typeof value !== 'number') return <td title={value}>{value}</td>;
  return (
    <td class={Number.isNaN(value) ? 'numeric muted' : 'numeric'} title={String(value)}>
      {numeral(value, 6)}
    </td>
  );
}

/** A table of any length: only the rows on screen are fetched and drawn. */
export function TableView({ source }: { source: RowSource }): JSX.Element {
  const { columns, rows } = source;
  const scroller = useRef<HTMLDivElement>(null);
  const [{ top, height }, setScroll] = useState({ top: 0, height: 0 });
  const [wanted, setSorting] = useState<Sorting>();
  const [loaded, setLoaded] = useState<{
    key: string;
    columns: string;
    start: number;
    rows: Row[];
    failure?: string;
  }>();
  const measure = (): void =>
    setScroll({ top: scroller.current?.scrollTop ?? 0, height: scroller.current?.clientHeight ?? 0 });
  useLayoutEffect(() => {
    const watcher = new ResizeObserver(measure);
    watcher.observe(scroller.current as Element);
    return () => watcher.disconnect();
  }, []);

  const sorting = columns.some(({ name }) => name === wanted?.column) ? wanted : undefined;
  const fitting = Math.max(1, Math.floor(height / ROW_HEIGHT) - 1);
  const hidden = Math.max(0, rows - fitting);
  const travel = Math.min(hidden * ROW_HEIGHT, MOST_HEIGHT);
  const first = travel === 0 ? 0 : Math.round(Math.min(Math.max(top / travel, 0), 1) * hidden);
  const shown = Array.from({ length: Math.min(fitting + 1, rows - first) }, (_, index) => first + index);
  const start = Math.max(0, Math.floor(first / PAGE) - 1) * PAGE;
  const count = 3 * PAGE + fitting;
  const key = JSON.stringify([source.id, sorting, start, count]);
  const names = JSON.stringify(columns);
  useEffect(() => {
    const stopper = new AbortController();
    source.read(start, count, sorting, stopper.signal).then(
      (read) => setLoaded({ key, columns: names, start, rows: read }),
      (error: Error) =>
        stopper.signal.aborted || setLoaded({ key, columns: names, start, rows: [], failure: error.message }),
    );
    return () => stopper.abort();
  }, [source, key]);

  const rowAt = (row: number): Row | undefined =>
    loaded?.columns === names ? loaded.rows[row - loaded.start] : undefined;
  const orderOf = (name: string): 'ascending' | 'descending' | undefined =>
    sorting?.column !== name ? undefined : sorting.isDescending ? 'descending' : 'ascending';
  return (
    <div class="table-view" aria-busy={loaded?.key !== key}>
      <div ref={scroller} class="table-scroller" tabIndex={0} onScroll={measure}>
        <div class="table-travel" style={{ height: `${height + travel}px` }}>
          <div class="table-window" style={{ height: `${height}px` }}>
            <table aria-rowcount={rows + 1}>
              <thead>
                <tr>
                  <td />
                  {columns.map(({ name, unit, isNumeric }) => (
                    <th class={isNumeric ? 'numeric' : ''} aria-sort={orderOf(name)}>
                      <button
                        type="button"
                        title="Sort by this column"
                        onClick={() => setSorting(nextSorting(name, sorting))}
                      >
                        {name}
                        {unit && <span class="muted"> ({unit})</span>}
                      </button>
                    </th>
                  ))}
                </tr>
              </thead>
              <tbody>
                {shown.map((row) => (
                  <tr aria-rowindex={row + 2}>
                    <th scope="row">{row + 1}</th>
                    {columns.map((_, column) => (
                      <Cell value={rowAt(row)?.[column]} />
                    ))}
                  </tr>
                ))}
              </tbody>
            </table>
          </div>
        </div>
      </div>
      <footer class="muted">
        {loaded?.failure ??
          `${rows.toLocaleString('en')} ${rows === 1 ? 'row' : 'rows'}, ${columns.length} ${columns.length === 1 ? 'column' : 'columns'}`}
      </footer>
    </div>
  );
}
