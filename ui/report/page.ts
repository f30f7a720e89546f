import { basename } from 'node:path';
import type { Work } from '../../engine/compute/work.js';
import { displayPath } from '../../engine/text/paths.js';
import { BUILD } from '../../engine/version.js';
import type { Account } from './account.js';
import { diagramOf } from './diagram.js';
import { Gallery } from './gallery.js';
import { type Content, counted, formatCount, formatMs, Markup, markup } from './html.js';
import { failuresOf, parametersOf, timingsOf, warningsOf } from './sections.js';
import { STYLE } from './style.js';

const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

function verdictOf({ ok, items: { done, upToDate, failed } }: Account['result']): string {
  if (ok) return done === 0 && upToDate > 0 ? '✓ Up to date' : '✓ Done';
  return failed > 0 && done + upToDate > 0 ? `✕ ${counted(failed, 'item')} failed` : '✕ Failed';
}

function headerOf({ graph, result, started, ms }: Account, title: string): Content {
  const { done, upToDate, failed } = result.items;
  const tile = (name: string, value: string, isBad = false): Content =>
    markup`<div${isBad && markup` class="bad"`}><dt>${name}</dt><dd>${value}</dd></div>`;
  const date = `${started.toLocaleDateString('en-GB', { dateStyle: 'long' })}, ${started.toLocaleTimeString('en-GB', { timeStyle: 'long' })}`;
  return markup`<p class="verdict${!result.ok && ' bad'}">${verdictOf(result)}</p><h1>${title}</h1>
<p class="aside">${displayPath(graph.file)} · <time datetime="${started.toISOString()}">${date}</time></p>
<dl class="tiles">${[
    tile('Items done', formatCount(done)),
    tile('Up to date', formatCount(upToDate)),
    tile('Failed', formatCount(failed), failed > 0),
    tile('Files', formatCount(result.files.length + result.upToDate.length)),
    tile('Time', formatMs(ms)),
  ]}</dl>`;
}

/** The report as one HTML document, which loads nothing and has no script. */
export async function pageOf(account: Account, work: Work): Promise<string> {
  const { graph, result, warnings } = account;
  const title = graph.title ?? basename(graph.file);
  const gallery = new Gallery(account, work);
  const all: [name: string, body: Content, count?: number][] = [
    ['Failures', failuresOf(result.errors), result.errors.length],
    ['Warnings', warningsOf(warnings), warnings.length],
    ['Outputs', await gallery.outputs()],
    ['Results', await gallery.results()],
    ['Graph', diagramOf(graph.nodes, new Set(result.errors.map(({ node }) => node)))],
    ['Parameters', parametersOf(graph)],
    ['Timings', timingsOf(account)],
  ];
  const shown = all.filter(([, body]) => (Array.isArray(body) ? body.length > 0 : body));
  const sections = shown.map(
    ([name, body, count]) =>
      markup`<section id="${name.toLowerCase()}"><h2>${name}${count !== undefined && markup` <small>${formatCount(count)}</small>`}</h2>\n${body}</section>\n`,
  );
  const plugins = graph.plugins.map(({ name, identity }) => `, and the plug-in ${name} (${identity})`);
  return markup`<!doctype html>
<html lang="en-GB"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · scopeflow report</title><style>${new Markup(STYLE)}</style></head>
<body><header>${headerOf(account, title)}
<nav>${shown.map(([name]) => markup`<a href="#${name.toLowerCase()}">${name}</a>`)}</nav></header>
<main>${sections}</main>
<footer>Made by scopeflow ${BUILD}${plugins}.</footer></body></html>
`.text;
}
