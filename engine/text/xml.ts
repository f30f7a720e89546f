const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};

/** Text for an XML or HTML element or attribute. Characters that XML cannot hold at all become U+FFFD. */
export const escapeXml = (text: string): string =>
  text.replace(
    /[&<>"']|[^ -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu,
    (character) => ENTITIES[character] ?? '\ufffd',
  );
