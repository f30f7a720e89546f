import { MOST_PRINTED_COLUMNS } from './tables.js';

export const STYLE = `
:root { color-scheme: light; --page: #fff; --card: #f6f7f9; --ink: #1b1f24; --soft: #5d6672; --line: #dde1e6; --edge: #b4bcc6;
  --good: #17753f; --bad: #b92525; --bad-back: #fdf1f0; --warn: #a86a00; --warn-back: #fdf7e7;
  --image: #0072b2; --table: #00875f; --number: #c75600; --figure: #b4589a; }
@media screen and (prefers-color-scheme: dark) {
  :root { color-scheme: dark; --page: #14171b; --card: #1d2126; --ink: #e4e7eb; --soft: #9aa4b0; --line: #2f353d; --edge: #515a66;
    --good: #5cc98a; --bad: #ff8a80; --bad-back: #33201f; --warn: #e3b04b; --warn-back: #2e2817;
    --image: #56b4e9; --table: #3cc79a; --number: #f0a040; --figure: #dd93c4; }
}
* { box-sizing: border-box; }
body { max-width: 1140px; margin: 0 auto; padding: 36px 24px 48px; background: var(--page); color: var(--ink);
  font: 15px/1.5 system-ui, 'Segoe UI', Roboto, Arial, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 8px 0 4px; font-size: 26px; line-height: 1.25; }
h2 { margin: 44px 0 14px; font-size: 19px; }
h3 { margin: 26px 0 10px; font-size: 15px; }
h2 + h3 { margin-top: 0; }
small, .aside, footer, summary { color: var(--soft); font-size: 13px; font-weight: 400; }
h2 small, h3 small { margin-left: 6px; }
p { margin: 8px 0; }
summary { margin-top: 8px; cursor: pointer; }
footer { margin-top: 48px; padding-top: 12px; border-top: 1px solid var(--line); }
nav { display: flex; flex-wrap: wrap; gap: 2px 20px; margin-top: 18px; font-size: 14px; }
nav a { color: var(--image); text-decoration: none; }
nav a:hover { text-decoration: underline; }
.verdict { margin: 0; color: var(--good); font-weight: 600; }
.verdict.bad, .tiles .bad dd { color: var(--bad); }
.tiles { display: flex; flex-wrap: wrap; gap: 10px; margin: 18px 0 0; }
.tiles div { min-width: 124px; padding: 9px 14px; border-radius: 8px; background: var(--card); }
.tiles dt { color: var(--soft); font-size: 13px; }
.tiles dd { margin: 0; font-size: 20px; font-weight: 600; }
.messages ul { margin: 0; padding: 0; list-style: none; }
.messages li { margin-top: 6px; padding: 8px 12px; border-left: 3px solid var(--warn); background: var(--warn-back);
  font-size: 14px; white-space: pre-wrap; }
.messages.failure li { border-color: var(--bad); background: var(--bad-back); }
.scroll { overflow-x: auto; scrollbar-width: thin; }
/* A shade at the edge while there is more to the right; the first layer covers it at the end. */
.scroll:has(.data) { background: linear-gradient(var(--page), var(--page)) right / 18px 100% no-repeat local,
  linear-gradient(to left, var(--edge), transparent) right / 18px 100% no-repeat; }
.diagram { padding: 16px 16px 8px; border-radius: 8px; background: var(--card); }
.diagram svg { display: block; width: 100%; margin: 0 auto; }
.node rect { fill: var(--page); stroke: var(--edge); }
.node text { fill: var(--soft); }
.node .id { fill: var(--ink); font-weight: 700; }
.node.failed rect { fill: var(--bad-back); stroke: var(--bad); stroke-width: 2; }
.node.failed .id { fill: var(--bad); }
.wire path { fill: none; stroke: var(--wire); stroke-width: 1.5; }
.wire polygon { fill: var(--wire); }
.wire.after path { stroke-dasharray: 4 4; }
.image { --wire: var(--image); } .table { --wire: var(--table); } .number { --wire: var(--number); }
.figure { --wire: var(--figure); } .after { --wire: var(--soft); }
.legend { display: flex; flex-wrap: wrap; gap: 0 14px; color: var(--soft); font-size: 13px; }
.legend i { display: inline-block; width: 16px; margin-right: 6px; border-top: 2px solid var(--wire); vertical-align: middle; }
.legend .after i { border-top-style: dashed; }
.legend.channels i { width: 10px; height: 10px; border: 1px solid var(--edge); border-radius: 2px; vertical-align: baseline; }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 230px), 1fr)); gap: 14px; }
.cards:has(.figure) { grid-template-columns: repeat(auto-fill, minmax(min(100%, 400px), 1fr)); }
.outputs { display: flex; flex-wrap: wrap; gap: 0 40px; }
.outputs > div { min-width: 0; }
.outputs > div:has(.cards) { width: 100%; }
h2 + .outputs { margin-top: -26px; }
figure { display: flex; flex-direction: column; min-width: 0; margin: 0; overflow: hidden; border: 1px solid var(--line); border-radius: 8px; }
figure.table { grid-column: 1 / -1; flex-direction: column-reverse; }
.view > img, .view > svg { display: block; width: 100%; aspect-ratio: 1; object-fit: contain; background: var(--line); }
.cards:has(.figure) .view > :is(img, svg) { aspect-ratio: 5 / 4; }
.figure .view > :is(img, svg) { background: #fff; }
.view > .aside { margin: 0; padding: 8px 12px; background: none; }
figcaption { display: flex; flex: 1; flex-direction: column; padding: 8px 12px; background: var(--card); color: var(--soft); font-size: 13px; }
figcaption b { color: var(--ink); font-size: 14px; font-weight: 600; }
.tag { padding: 0 6px; border: 1px solid var(--edge); border-radius: 8px; color: var(--soft); font-size: 12px; font-style: normal; font-weight: 400; white-space: nowrap; }
.files { columns: 320px; margin: 8px 0; padding: 0; list-style: none; font-size: 13px; }
table { border-collapse: collapse; font-size: 13.5px; }
th, td { padding: 4px 12px; border-bottom: 1px solid var(--line); text-align: left; vertical-align: baseline; }
th { font-weight: 600; }
thead th { color: var(--soft); }
.n { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }
.data th, .data td { white-space: pre; }
.view .data { min-width: 100%; }
.plain { width: 100%; }
.plain + .plain { margin-top: 24px; }
.plain tr > :first-child { width: 20%; padding-left: 0; }
.plain tr > :nth-child(2):not(:last-child) { width: 20%; }
td small { margin-left: 10px; }
.printed { display: none; }
.settings span { display: inline-block; margin-right: 14px; }
.settings .default, .settings .default b { color: var(--soft); font-weight: 400; }
.settings b { font-weight: 600; }
.times th, .times td { padding-block: 2px; border: 0; vertical-align: middle; }
.plain.times tr > td.n:nth-child(2) { width: 90px; }
.bar i { display: block; min-width: 2px; height: 10px; border-radius: 2px; background: var(--image); }
@media print {
  @page { margin: 14mm; }
  body { max-width: none; padding: 0; font-size: 13px; print-color-adjust: exact; }
  nav, summary, .files, .files + p { display: none; }
  ::details-content { content-visibility: visible; }
  h2, h3 { break-after: avoid; }
  h2 { margin-top: 28px; }
  figure, tr, li, .diagram, .tiles, #timings { break-inside: avoid; }
  .cards { grid-template-columns: repeat(4, 1fr); }
  .cards:has(.figure) { grid-template-columns: repeat(2, 1fr); }
  .printed { display: block; }
  .data tr > :nth-child(n + ${MOST_PRINTED_COLUMNS + 1}) { display: none; }
  figcaption, figcaption b, table { font-size: 11px; }
  .diagram svg { min-width: 0 !important; max-height: 200mm; }
  .scroll, .scroll:has(.data) { overflow: visible; background: none; }
  footer { margin-top: 16px; break-before: avoid; }
  .data { font-size: 9px; }
  .data th, .data td { padding: 2px 4px; white-space: normal; }
}
`;
