// `reveal`: the value that a token stands for.
import { stringNode } from '../../tree/build.ts';
import { Kind } from '../../tree/kind.ts';
import type { ValueNode } from '../../tree/nodes.ts';
import { isBlank } from '../../tree/traits.ts';
import { type MaskContext, NO_CONTEXT } from '../masks/context.ts';
import { decryptParts, TOKEN_IN_TEXT } from '../masks/encrypt.ts';
import type { Effect } from './effect.ts';
import type { PartMask } from './only.ts';

/** Whether all of `text` that the rule encrypts is a token: the whole of it, or each match of `only`. */
function isEncrypted(text: string, { find, isWhole }: PartMask): boolean {
  const tokens = Array.from(text.matchAll(TOKEN_IN_TEXT));
  if (tokens.length === 0) return false;
  if (isWhole) return tokens[0][0] === text.trim();
  const isInToken = new Uint8Array(text.length);
  for (const { index, 0: token } of tokens) isInToken.fill(1, index, index + token.length);
  // The tokens are overwritten so that the result does not depend on their pseudorandom characters.
  const matches = find(text.replace(TOKEN_IN_TEXT, (token) => '_'.repeat(token.length)));
  return matches.every(({ start, end }) => !isInToken.subarray(start, end).includes(0));
}

/** Whether `value` has plaintext where a `reveal` rule above the reader's level expects an `encrypt` token. */
export function exposesPlaintext(value: ValueNode, { tokenGuards }: Effect): boolean {
  return tokenGuards.some((guard) => !isBlank(value) && !isEncrypted(value.text, guard));
}

/** `undefined` for a token that does not open. Those who only explain a policy have no keys, and get the token. */
export function originalOf(value: ValueNode, { reveal, trims }: Effect, context: MaskContext): ValueNode | undefined {
  if (reveal === undefined || value.kind === Kind.Null || isBlank(value) || context === NO_CONTEXT) return value;
  const { find, mask, isWhole } = reveal;
  // XML is often indented around its values. But for `trim`, the spaces around a scrambled one are its own.
  const text = trims || mask.type === 'encrypt' ? value.text.trim() : value.text;
  const bare = text === value.text ? value : stringNode(text);
  if (mask.type === 'encrypt') {
    // The pattern of `only` fits the original, which looks nothing like its token.
    return mask.reveal?.(bare, context) ?? (isWhole ? undefined : decryptParts(value.text, context.keys));
  }
  const tokens = find(text);
  if (tokens.length === 0) return undefined;
  if (tokens[0].end - tokens[0].start === text.length) return mask.reveal?.(bare, context);
  let opened = '';
  let done = 0;
  for (const { start, end } of tokens) {
    const original = mask.reveal?.(stringNode(text.slice(start, end)), context);
    if (original === undefined) return undefined;
    opened += text.slice(done, start) + original.text;
    done = end;
  }
  return stringNode(opened + text.slice(done));
}
