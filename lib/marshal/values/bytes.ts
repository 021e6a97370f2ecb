import type { BytesForm } from '../types.ts';

type Encoding = Exclude<BytesForm, 'list'>;

export function formatBytes(bytes: Uint8Array, encoding: Encoding): string {
  if (encoding === 'hex') return bytes.toHex();
  return bytes.toBase64({ alphabet: encoding, omitPadding: encoding === 'base64url' });
}

/** Ignores white space and missing padding. Returns `undefined` for text that is not in `encoding`. */
export function parseBytes(text: string, encoding: Encoding): Uint8Array | undefined {
  const compact = text.replace(/[ \t\r\n]/g, '');
  try {
    if (encoding === 'hex') return Uint8Array.fromHex(compact);
    const padded = compact.padEnd(Math.ceil(compact.length / 4) * 4, '=');
    return Uint8Array.fromBase64(padded, { alphabet: encoding, lastChunkHandling: 'strict' });
  } catch {
    return undefined;
  }
}
