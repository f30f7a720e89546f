import type { JSX } from 'preact';

/** Code, emphasis, and the words of links. Everything stays text. */
export function inline(text: string): (JSX.Element | string)[] {
  return text.split(/(`[^`]+`|\*\*[^*]+\*\*|\[[^\]]+\]\([^)\s]+\))/).map((part, index) => {
    if (index % 2 === 0) return part;
    if (part.startsWith('`')) return <code key={index}>{part.slice(1, -1)}</code>;
    return part.startsWith('*') ? (
      <b key={index}>{inline(part.slice(2, -2))}</b>
    ) : (
      <span key={index}>{inline(part.slice(1, part.indexOf('](')))}</span>
    );
  });
}

function Table({ lines }: { lines: string[] }): JSX.Element {
  const rows = lines
    .filter((line) => !/^[\s|:-]+$/.test(line))
    .map((line) =>
      line
        .trim()
        .split(/(?<!\\)\|/)
        .slice(1, -1),
    );
  return (
    <table>
      {rows.map((cells, row) => (
        <tr key={row}>
          {cells.map((cell, column) => (
            <td key={column}>{inline(cell.replaceAll('\\|', '|'))}</td>
          ))}
        </tr>
      ))}
    </table>
  );
}

function Block({ text }: { text: string }): JSX.Element {
  if (text.startsWith('|')) return <Table lines={text.split('\n')} />;
  const [lead, ...items] = text.split(/^(?:[-*]|\d+\.) /m);
  const List = /^\d+\. /m.test(text) ? 'ol' : 'ul';
  return (
    <>
      {lead && <p>{inline(lead)}</p>}
      {items.length > 0 && (
        <List>
          {items.map((entry, index) => (
            <li key={index}>{inline(entry)}</li>
          ))}
        </List>
      )}
    </>
  );
}

/** The part of Markdown that the help of nodes uses. */
export function Markdown({ text }: { text: string }): JSX.Element {
  const parts = text
    .split(/^```.*\n?/m)
    .map((part, index) =>
      index % 2 === 1 ? (
        <pre key={index}>{part}</pre>
      ) : (
        part.split(/\n\s*\n/).map((block, key) => <Block key={key} text={block.trim()} />)
      ),
    );
  return <div class="markdown">{parts}</div>;
}
