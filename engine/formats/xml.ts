import { SaxesParser } from 'saxes';
import { ScopeflowError } from '../errors.js';
import { decodeText } from '../text/decode.js';
import type { ByteSource } from './bytes/source.js';
import { checkTextSize, corrupt, truncated } from './refusals.js';

const DEEPEST = 256;

/** An element under its local name, whatever its namespace. */
export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: XmlElement[];
  /** Its own text, without its children's. */
  text: string;
}

export const childrenOf = (parent: XmlElement | undefined, name: string): XmlElement[] =>
  parent?.children.filter((child) => child.name === name) ?? [];

export const childOf = (parent: XmlElement | undefined, name: string): XmlElement | undefined =>
  parent?.children.find((child) => child.name === name);

/** The elements of this name at any depth, in the document's order. */
export const descendantsOf = (parent: XmlElement, name: string): XmlElement[] =>
  parent.children.flatMap((child) => (child.name === name ? [child] : descendantsOf(child, name)));

/** The root of a document. Entities are never expanded, and nothing is fetched. */
export function parseXml(text: string): XmlElement {
  const document: XmlElement = { name: '', attributes: {}, children: [], text: '' };
  const open = [document];
  const parser = new SaxesParser();
  const addText = (more: string): void => void (open[open.length - 1].text += more);
  parser.on('doctype', () => {
    throw new ScopeflowError('its XML has a DOCTYPE, which is refused as its entities could do harm; remove it');
  });
  parser.on('error', ({ message }) => {
    if (message.includes('unclosed tag'))
      throw truncated(`its XML ends inside <${open[open.length - 1].name}>, or is corrupt`);
    throw corrupt(`its XML does not parse (${message.slice(0, 200).replace(/\.$/, '')})`);
  });
  parser.on('opentag', ({ name, attributes }) => {
    const element = { name: name.slice(name.indexOf(':') + 1), attributes, children: [], text: '' };
    open[open.length - 1].children.push(element);
    if (open.push(element) > DEEPEST) throw corrupt(`its XML is nested more than ${DEEPEST} deep`);
  });
  parser.on('closetag', () => void open.pop());
  parser.on('text', addText);
  parser.on('cdata', addText);
  // Acquisition programs copy control characters into descriptions, where they do no harm.
  parser.write(text.replace(/[^\t\n\r -\uffff]/g, ' ').trimStart()).close();
  return document.children[0];
}

export function readXml(source: ByteSource): XmlElement {
  checkTextSize(source.size, 'XML');
  return parseXml(decodeText(source.bytes(0, source.size)));
}
