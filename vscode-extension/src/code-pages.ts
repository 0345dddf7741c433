// What a file's bytes say of its encoding, and which encodings would give them back on saving.
import { isAscii, isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import * as vscode from 'vscode';

export interface Content {
  /** `undefined` if the bytes are in a code page, which they do not name. */
  encoding: 'ascii' | 'utf8' | 'utf8bom' | 'utf16le' | 'utf16be' | undefined;
  /** The lines that are not ASCII. */
  lines: Buffer;
  /** The first string in those lines that is not ASCII, with one character for each byte. */
  sample: string;
}

/** By VS Code's ids, the most common first. */
export const CODE_PAGES: Record<string, [name: string, script: string]> = {
  windows1252: ['Windows-1252', 'Western European'],
  windows1250: ['Windows-1250', 'Central European'],
  windows1251: ['Windows-1251', 'Cyrillic'],
  gbk: ['GBK', 'Simplified Chinese'],
  cp950: ['Big5', 'Traditional Chinese'],
  shiftjis: ['Shift JIS', 'Japanese'],
  euckr: ['EUC-KR', 'Korean'],
  windows1253: ['Windows-1253', 'Greek'],
  windows1254: ['Windows-1254', 'Turkish'],
  windows1255: ['Windows-1255', 'Hebrew'],
  windows1256: ['Windows-1256', 'Arabic'],
  windows1257: ['Windows-1257', 'Baltic'],
  windows1258: ['Windows-1258', 'Vietnamese'],
  windows874: ['Windows-874', 'Thai'],
  iso88591: ['ISO 8859-1', 'Western European'],
};
/** It has a character for every byte. */
export const KEEPS_ANY_BYTES = 'iso88591';
const MAX_SAMPLE_BYTES = 40;

export function labelOf(encoding: string): string {
  return CODE_PAGES[encoding]?.[0] ?? encoding.replace(/^utf(\d+).*/, 'UTF-$1');
}

/** Reads in pieces, since a model may be larger than a string can be. */
export async function readContent(path: string): Promise<Content> {
  const found = new Set<string>();
  const unfinished: Buffer[] = [];
  let start = '';
  const collect = (bytes: Buffer): void => {
    if (isAscii(bytes)) return;
    for (const line of bytes.toString('latin1').split(/[\r\n]/)) if (/[\x80-\xff]/.test(line)) found.add(line);
  };
  for await (const piece of createReadStream(path, { highWaterMark: 1 << 20 }) as AsyncIterable<Buffer>) {
    start ||= piece.toString('hex', 0, 4);
    const known = encodingByStart(start);
    if (known) return { encoding: known, lines: Buffer.alloc(0), sample: '' };
    const end = Math.max(piece.lastIndexOf('\n'), piece.lastIndexOf('\r')) + 1;
    if (end > 0) collect(Buffer.concat([...unfinished.splice(0), piece.subarray(0, end)]));
    unfinished.push(piece.subarray(end));
  }
  collect(Buffer.concat(unfinished));
  const lines = Buffer.from([...found].join('\n'), 'latin1');
  const sample = [...found][0]?.split("'").find((part) => /[\x80-\xff]/.test(part)) ?? '';
  const from = Math.max(0, sample.search(/[\x80-\xff]/) - MAX_SAMPLE_BYTES / 2);
  const unicode = start.startsWith('efbbbf') ? 'utf8bom' : 'utf8';
  return { encoding: found.size === 0 ? 'ascii' : isUtf8(lines) ? unicode : undefined, lines, sample: sample.slice(from, from + MAX_SAMPLE_BYTES) };
}

/** `start` is four bytes in hex. A zip is not text, so there is nothing to choose for it. */
function encodingByStart(start: string): Content['encoding'] {
  if (/^(fffe|..00..00)/.test(start)) return 'utf16le';
  if (/^(feff|00..00)/.test(start)) return 'utf16be';
  return start === '504b0304' ? 'ascii' : undefined;
}

/** Whether opening and saving in this encoding gives the same bytes. */
export async function keepsBytes(bytes: Buffer, encoding: string): Promise<boolean> {
  try {
    const text = await vscode.workspace.decode(bytes, { encoding });
    // One byte that the code page lacks may come back by chance.
    const isWhole = encoding.startsWith('utf') || !text.includes('\ufffd');
    return isWhole && bytes.equals(await vscode.workspace.encode(text, { encoding }));
  } catch {
    // VS Code takes the bytes for binary.
    return encoding === KEEPS_ANY_BYTES;
  }
}

export async function sampleIn({ sample }: Content, encoding: string): Promise<string> {
  return vscode.workspace.decode(Buffer.from(sample, 'latin1'), { encoding }).then((text) => text.replace(/\ufffd$/, ''), () => '');
}
