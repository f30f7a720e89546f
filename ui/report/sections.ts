/** The sections that tell how a run was set up, and how it went. */
import type { ScopeflowError } from '../../engine/errors.js';
import type { Graph, GraphNode } from '../../engine/graph/graph.js';
import type { Param } from '../../engine/node/params.js';
import { displayPath } from '../../engine/text/paths.js';
import type { Account } from './account.js';
import { andMore, type Content, formatMs, markup } from './html.js';

const MOST_MESSAGES = 200;
/** More would push the results out of sight. */
const MOST_UNFOLDED = 8;
const MOST_NODES = 300;
const MOST_BARS = 15;

function folded(rows: readonly Content[], total: number, noun: string): Content {
  const rest = rows.slice(MOST_UNFOLDED);
  const more = markup`<details><summary>Show ${rest.length} more</summary><ul>${rest}</ul></details>`;
  return markup`<div class="messages ${noun}"><ul>${rows.slice(0, MOST_UNFOLDED)}</ul>${rest.length > 0 && more}</div>
${andMore(total, rows.length, noun)}`;
}

export function failuresOf(errors: readonly ScopeflowError[]): Content {
  const rows = errors.slice(0, MOST_MESSAGES).map(({ node, file, reason, message }) => {
    const place = [file && markup`<b>${displayPath(file)}</b> `, node && markup`<small>in node ${node}</small>`];
    return markup`<li>${(file ?? node) !== undefined && markup`<div>${place}</div>`}${reason ?? message}</li>`;
  });
  return errors.length > 0 && folded(rows, errors.length, 'failure');
}

export function warningsOf(warnings: readonly string[]): Content {
  const rows = warnings.slice(0, MOST_MESSAGES).map((warning) => markup`<li>${warning}</li>`);
  return warnings.length > 0 && folded(rows, warnings.length, 'warning');
}

function valueOf(value: unknown, { role, schema }: Param): string {
  const plain = (each: unknown): string =>
    typeof each === 'object' && each !== null ? JSON.stringify(each) : String(each);
  if (value === null || value === undefined) return 'unset';
  if (role) return displayPath(value as string);
  const text = Array.isArray(value) ? `[${value.map(plain).join(', ')}]` : plain(value);
  return schema.unit ? `${text} ${schema.unit}` : text;
}

function rowOfNode({ id, type, plainParams, wires }: GraphNode): Content {
  const settings = [...type.params].flatMap(([name, param]) => {
    const wire = wires.get(name)?.[0];
    if (!wire && plainParams[name] === undefined) return [];
    const isDefault = !wire && JSON.stringify(plainParams[name]) === JSON.stringify(param.schema.default);
    const value = wire ? `from ${wire.node}.${wire.port}` : valueOf(plainParams[name], param);
    return markup`<span class="${isDefault ? 'default' : 'set'}">${name}: <b>${value}</b></span> `;
  });
  return markup`<tr><th>${id}</th><td>${type.type}</td><td class="settings">${settings}</td></tr>\n`;
}

export function parametersOf({ params, nodes }: Graph): Content {
  const own = [...params]
    .slice(0, MOST_NODES)
    .map(
      ([name, { value, param }]) =>
        markup`<tr><th>${name}</th><td>${valueOf(value, param)} <small>${param.schema.description}</small></td></tr>\n`,
    );
  const table = (heads: readonly string[], rows: Content): Content =>
    markup`<table class="plain"><thead><tr>${heads.map((head) => markup`<th>${head}</th>`)}</tr></thead><tbody>${rows}</tbody></table>`;
  return markup`${own.length > 0 && table(['Parameter', 'Value'], own)}${andMore(params.size, own.length, 'parameter')}
${table(['Node', 'Type', 'Settings (defaults in grey)'], nodes.slice(0, MOST_NODES).map(rowOfNode))}
${andMore(nodes.length, MOST_NODES, 'node')}`;
}

export function timingsOf({ result }: Account): Content {
  const all = Object.entries(result.nodes)
    .filter(([, { ms }]) => ms > 0)
    .sort(([, a], [, b]) => b.ms - a.ms);
  if (all.length === 0) return markup`<p class="aside">No node took measurable time.</p>`;
  const rows = all.slice(0, MOST_BARS).map(([id, { ms, backend }]) => {
    const bar = markup`<i style="width:${((100 * ms) / all[0][1].ms).toFixed(1)}%"></i>`;
    const tag = String(backend) !== 'cpu' && markup` <em class="tag">${backend}</em>`;
    return markup`<tr><th>${id}${tag}</th><td class="n">${formatMs(ms)}</td><td class="bar">${bar}</td></tr>\n`;
  });
  return markup`<table class="plain times"><tbody>${rows}</tbody></table>${andMore(all.length, rows.length, 'node')}
<p class="aside">Times are summed over threads. A chain of per-pixel nodes counts as its last.</p>`;
}
