/** Whether text starts as OME-XML does: with `<OME`, after a declaration, comments or a DOCTYPE. */
export function isOmeXml(text: string): boolean {
  const start = text.slice(0, 16384).replace(/^ï»¿|<!--.*?-->|<\?.*?\?>/gs, '');
  return (
    /^\s*<(!DOCTYPE\s+)?([\w.-]+:)?OME[\s>/[]/.test(start) ||
    (/^\s*<!DOCTYPE/.test(start) && /<(\w+:)?OME[\s>]/.test(start))
  );
}
