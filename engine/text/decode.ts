import { isUtf8 } from 'node:buffer';

/** Characters 128 to 159 of Windows-1252. Some releases of Node decode that code page as Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

export function detectEncoding(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  if (first === 0xef && second === 0xbb && bytes[2] === 0xbf) return 'utf-8';
  // Without a mark, UTF-16 shows in the zero half of its first two characters.
  if (first > 0 && second === 0 && bytes[2] > 0 && bytes[3] === 0) return 'utf-16le';
  if (first === 0 && second > 0 && bytes[2] === 0 && bytes[3] > 0) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

/** The first line that is not UTF-8, in a file that plainly has UTF-8 letters too: one program has added to another's. */
export function strayByteLine(bytes: Buffer, encoding = detectEncoding(bytes)): number | undefined {
  if (encoding !== 'windows-1252') return undefined;
  const start = bytes.subarray(0, 2 ** 24);
  if (!/[\xc2\xc3\xce][\x80-\xbf]/.test(start.toString('latin1'))) return undefined;
  for (let [line, at] = [1, 0]; ; line++) {
    const end = bytes.indexOf(10, at) + 1 || bytes.length;
    if (!isUtf8(bytes.subarray(at, end))) return line;
    at = end;
  }
}

/** Text as people save it: by its byte-order mark, else UTF-8 if it is valid, else Windows-1252. */
export function decodeText(bytes: Uint8Array, encoding = detectEncoding(bytes)): string {
  const decoder = new TextDecoder(encoding);
  if (decoder.encoding !== 'windows-1252') return decoder.decode(bytes);
  const latin1 = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
  return latin1.replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252[character.charCodeAt(0) - 0x80]);
}

/** The same text as UTF-8 without a byte-order mark, for files that may be longer than a string can be. */
export function asUtf8(bytes: Buffer, encoding = detectEncoding(bytes)): Buffer {
  const decoder = new TextDecoder(encoding);
  if (decoder.encoding === 'utf-8') return bytes.subarray(bytes.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0);
  const pieces: Buffer[] = [];
  for (let start = 0, size = 2 ** 24; start < bytes.length; start += size) {
    const [piece, stream] = [bytes.subarray(start, start + size), start + size < bytes.length];
    const isBytewise = decoder.encoding === 'windows-1252';
    pieces.push(Buffer.from(isBytewise ? decodeText(piece, encoding) : decoder.decode(piece, { stream })));
  }
  return Buffer.concat(pieces);
}

/** Text in the encoding of an earlier file, with its byte-order mark; in UTF-8 if that encoding cannot hold it. */
export function encodeLike(text: string, earlier: Buffer = Buffer.alloc(0)): Buffer {
  const encoding = detectEncoding(earlier);
  const marked = /^(efbbbf|fffe|feff)/.test(earlier.toString('hex', 0, 3)) ? `\ufeff${text}` : text;
  if (encoding === 'utf-16le') return Buffer.from(marked, 'utf16le');
  if (encoding === 'utf-16be') return Buffer.from(marked, 'utf16le').swap16();
  if (encoding === 'utf-8') return Buffer.from(marked);
  const codeOf = (letter: string): number =>
    WINDOWS_1252.includes(letter) ? 0x80 + WINDOWS_1252.indexOf(letter) : letter.charCodeAt(0);
  const bytes = Buffer.from([...text].map(codeOf));
  return decodeText(bytes) === text ? bytes : Buffer.from(text);
}
