// Tokens of AES-SIV. Users store them, so nothing about their form may ever change.
import { booleanNode, numberNode, stringNode } from '../../tree/build.ts';
import { Kind } from '../../tree/kind.ts';
import type { ValueNode } from '../../tree/nodes.ts';
import { loadAes } from '../libraries.ts';
import type { TenantKeys } from './keys.ts';

/** The shortest is of 17 bytes: the tag, and the letter of the type. */
const TOKEN = /^enc_([A-Za-z\d-]{1,16})_([\w-]{23}[\w-]*)$/;

function cipherOf(keys: TenantKeys, id: string): Record<'encrypt' | 'decrypt', (bytes: Uint8Array) => Uint8Array> {
  return loadAes().aessiv(keys.keyFor('encrypt', id).export());
}

/** Not for null. Half a surrogate pair does not fit, as it would come back as another character. */
export function encryptValue({ kind, text }: ValueNode, keys: TenantKeys): ValueNode | undefined {
  if (!text.isWellFormed()) return undefined;
  const type = kind === Kind.Number ? 'n' : kind === Kind.Boolean ? 'b' : 's';
  const sealed = cipherOf(keys, keys.current).encrypt(Buffer.from(type + text));
  return stringNode(`enc_${keys.current}_${Buffer.from(sealed).toString('base64url')}`);
}

export function decryptValue({ text: token }: ValueNode, keys: TenantKeys): ValueNode | undefined {
  const [, id, encoded] = TOKEN.exec(token) ?? [];
  if (id === undefined) return undefined;
  const sealed = Buffer.from(encoded, 'base64url');
  // The last character can have bits to spare, and a value has one token only.
  if (sealed.toString('base64url') !== encoded) return undefined;
  const cipher = cipherOf(keys, id);
  let plain: string;
  try {
    plain = Buffer.from(cipher.decrypt(sealed)).toString();
  } catch {
    return undefined;
  }
  const text = plain.slice(1);
  return plain[0] === 'n' ? numberNode(text) : plain[0] === 'b' ? booleanNode(text === 'true') : stringNode(text);
}

const TOKEN_START = /enc_[A-Za-z\d-]{1,16}_(?=[\w-]{23})/g;
/** Matches the syntax of a token anywhere in a text. It does not authenticate the token. */
export const TOKEN_IN_TEXT: RegExp = new RegExp(String.raw`${TOKEN_START.source}[\w-]+`, 'g');
/** Each length costs a try, so a longer token must end where the characters of tokens do. */
const MAX_UNDELIMITED = 256;

/** What follows a token may be of the same characters. Only its seal then tells where it ends. */
function openAtStart(text: string, keys: TenantKeys): string | undefined {
  const run = text.search(/[^\w-]|$/);
  for (let end = run; end > 0; end = Math.min(end - 1, MAX_UNDELIMITED)) {
    const original = decryptValue(stringNode(text.slice(0, end)), keys);
    if (original !== undefined) return original.text + text.slice(end);
  }
  return undefined;
}

/** Opens the tokens that stand within a text. `undefined` if it has none, or one that does not open. */
export function decryptParts(text: string, keys: TenantKeys): ValueNode | undefined {
  const starts = Array.from(text.matchAll(TOKEN_START), ({ index }) => index);
  let opened = text.slice(0, starts[0]);
  for (const [at, start] of starts.entries()) {
    const part = openAtStart(text.slice(start, starts[at + 1]), keys);
    if (part === undefined) return undefined;
    opened += part;
  }
  return starts.length === 0 ? undefined : stringNode(opened);
}
