import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { CST, isMap, Lexer } from 'yaml';
import { keyOf, type Parsed } from '../document/parse.js';
import { endOf, startOf } from '../document/spans.js';
import { asTyped, withTyping } from '../document/typing.js';
import type { Editing } from './editing.js';

/** Colouring a longer text would slow typing. */
const MOST_COLOURED = 100_000;
/** Typing after such a pause is a new step of undo. */
const PAUSE_MS = 1000;
const LINE_HEIGHT = 18;

function coloured(text: string): (JSX.Element | string)[] {
  if (text.length > MOST_COLOURED) return [text];
  const tokens = [...new Lexer().lex(text)].filter(
    (token) => ![CST.DOCUMENT, CST.SCALAR, CST.FLOW_END].includes(token),
  );
  return tokens.map((token, index) => {
    const kinds = {
      comment: token.startsWith('#'),
      key: tokens[index + 1] === ':',
      text: /^['"]/.test(token),
      number: /^(-?[\d.]+(e-?\d+)?|true|false|null)$/.test(token),
    };
    const kind = Object.entries(kinds).find(([, isOfKind]) => isOfKind)?.[0];
    return kind ? (
      <span key={index} class={`yaml-${kind}`}>
        {token}
      </span>
    ) : (
      token
    );
  });
}

/** The first and last line of a node, from 1. */
function linesOfNode({ root, body }: Parsed, id: string | undefined): number[] {
  const nodes = isMap(root) ? root.get('nodes', true) : undefined;
  const pair = isMap(nodes) ? nodes.items.find((each) => keyOf(each) === id) : undefined;
  return pair ? [startOf(pair), endOf(body, pair)].map((offset) => body.slice(0, offset).split(/\r\n?|\n/).length) : [];
}

/** The file's text, to be read and edited. A text area lies unseen over its coloured twin. */
export function YamlView({ editing }: { editing: Editing }): JSX.Element {
  const { open, findings, sought } = editing;
  const [scroller, area] = [useRef<HTMLDivElement>(null), useRef<HTMLTextAreaElement>(null)];
  const typing = useRef({ time: 0 });
  const text = asTyped(open.text);
  const lines = text.split('\n');
  const colours = useMemo(
    () => (
      <pre aria-hidden="true">
        {coloured(text)}
        {'\n'}
      </pre>
    ),
    [text],
  );
  const [first, last] = linesOfNode(open.history.present, open.selectedNodes[0]);
  const wrong = new Set(findings.messages.flatMap(({ line, file }) => (file === undefined && line ? line : [])));

  function scrollTo(line: number): void {
    const [box, top] = [scroller.current as HTMLDivElement, (line - 1) * LINE_HEIGHT];
    if (top < box.scrollTop || top > box.scrollTop + box.clientHeight - 5 * LINE_HEIGHT)
      box.scrollTop = top - box.clientHeight / 3;
  }
  useLayoutEffect(() => void (first && scrollTo(first)), [open.selectedNodes[0]]);
  useLayoutEffect(() => {
    if (!sought?.line || sought.file !== undefined || sought.node !== undefined || sought.param !== undefined) return;
    const offset = lines
      .slice(0, sought.line - 1)
      .reduce((sum, line) => sum + line.length + 1, (sought.column ?? 1) - 1);
    area.current?.focus({ preventScroll: true });
    area.current?.setSelectionRange(offset, offset);
    scrollTo(sought.line);
  }, [sought]);

  function onInput(): void {
    if (performance.now() - typing.current.time > PAUSE_MS) typing.current = { time: 0 };
    typing.current.time = performance.now();
    open.setText(withTyping(open.text, area.current?.value ?? ''), typing.current);
  }
  function onKeyDown(event: KeyboardEvent): void {
    const input = area.current as HTMLTextAreaElement;
    const { selectionStart: caret, selectionEnd } = input;
    const key = (event.ctrlKey || event.metaKey ? 'Ctrl+' : '') + event.key.toLowerCase();
    if (key === 'ctrl+z' || key === 'ctrl+y') {
      open.step(key === 'ctrl+y' || event.shiftKey ? 'redo' : 'undo');
      const moved = Math.max(0, caret + asTyped(open.text).length - input.value.length);
      input.value = asTyped(open.text);
      input.setSelectionRange(moved, moved);
    } else if (key === 'enter' && !event.isComposing) {
      const line = input.value.slice(0, caret).split('\n').at(-1) ?? '';
      input.setRangeText(`\n${/^ */.exec(line)?.[0]}${line.endsWith(':') ? '  ' : ''}`, caret, selectionEnd, 'end');
      onInput();
    } else if (key === 'escape') editing.surface.canvas.focus();
    else return;
    event.preventDefault();
  }

  const band = (from: number, to: number, kind: string): JSX.Element => (
    <div
      key={`${kind}${from}`}
      class={`yaml-band ${kind}`}
      style={{ top: `${(from - 1) * LINE_HEIGHT}px`, height: `${(to - from + 1) * LINE_HEIGHT}px` }}
    />
  );
  return (
    <div class="yaml-view" ref={scroller}>
      <pre class="yaml-numbers" aria-hidden="true">
        {lines.map((_, index) => index + 1).join('\n')}
      </pre>
      <div class="yaml-sheet">
        {first && band(first, last, 'chosen')}
        {[...wrong].map((line) => band(line, line, 'wrong'))}
        {colours}
        <textarea
          ref={area}
          aria-label="YAML"
          wrap="off"
          spellcheck={false}
          autocapitalize="off"
          value={text}
          onInput={onInput}
          onKeyDown={onKeyDown}
        />
      </div>
    </div>
  );
}
