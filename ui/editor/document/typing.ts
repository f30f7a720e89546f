/** A text area has only LF, and no byte order mark. These carry what is typed there over to the file's own text. */
export const asTyped = (text: string): string => text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');

/** The text with the one stretch changed that differs from `typed`. */
export function withTyping(text: string, typed: string): string {
  const before = asTyped(text);
  const most = Math.min(before.length, typed.length);
  let [head, tail] = [0, 0];
  while (head < most && before[head] === typed[head]) head++;
  while (head + tail < most && before.at(-1 - tail) === typed.at(-1 - tail)) tail++;
  const offsetOf = (index: number): number => {
    let offset = text.startsWith('\uFEFF') ? 1 : 0;
    for (let count = 0; count < index; count++) offset += text.startsWith('\r\n', offset) ? 2 : 1;
    return offset;
  };
  const inserted = typed.slice(head, typed.length - tail).replaceAll('\n', /\r\n?|\n/.exec(text)?.[0] ?? '\n');
  return text.slice(0, offsetOf(head)) + inserted + text.slice(offsetOf(before.length - tail));
}
