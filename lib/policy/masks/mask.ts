import { toJsonNumber } from '../../json/number.ts';
import { constantNode, EMPTY_STRING, FALSE, NULL, numberNode, stringNode } from '../../tree/build.ts';
import { recordWork } from '../../tree/deadline.ts';
import { Kind } from '../../tree/kind.ts';
import type { ValueNode } from '../../tree/nodes.ts';
import { addTraits } from '../../tree/provenance.ts';
import { Trait } from '../../tree/traits.ts';
import { isKeyed, type Mask, REDACTION } from '../definition/masks.ts';
import { bucketOf } from './bucket.ts';
import type { MaskContext } from './context.ts';
import { maskDate } from './date.ts';
import { maskEmail } from './email.ts';
import { decryptValue, encryptValue } from './encrypt.ts';
import { fakeText } from './fake.ts';
import { hashText } from './hash.ts';
import { maskIp } from './ip.ts';
import { callOwnMask } from './own.ts';
import { maskPartially } from './partial.ts';
import { scrambleValue } from './scramble.ts';
import { shiftDate } from './shift.ts';
import { truncateText } from './truncate.ts';

export interface CompiledMask {
  readonly type: Mask['type'];
  readonly definition: Mask;
  /** Equal for two masks exactly when they are the same, options included. */
  readonly id: string;
  /** Whether something of the value can still be read. */
  readonly showsPart: boolean;
  /** Whether it needs the secret and a tenant. Its results can then be joined, and guessed at by whoever can send values. */
  readonly isKeyed: boolean;
  /** The masked value, without hints. Null stays null. `drop` gives null too: removing the field is the caller's job. */
  readonly apply: (value: ValueNode, context: MaskContext) => ValueNode;
  /** What `apply` gives for anything but null, if that is always the same. */
  readonly constant: ValueNode | undefined;
  /** Undoes `apply`, for a reversible mask. Null stays null, and what does not open gives `undefined`. */
  readonly reveal: ((value: ValueNode, context: MaskContext) => ValueNode | undefined) | undefined;
}

export const REDACTED = addTraits(constantNode(Kind.String, REDACTION), Trait.Redacted);
const ZERO = numberNode('0');

type TextMask = (text: string, context: MaskContext) => string | undefined;

/** `mask` gets no null, and gives `undefined` for what it does not fit. */
function ofValue(mask: (value: ValueNode, context: MaskContext) => ValueNode | undefined): CompiledMask['apply'] {
  return (value, context) => {
    if (value.kind === Kind.Null) return NULL;
    recordWork(value.text.length);
    return mask(value, context) ?? REDACTED;
  };
}

/** A mask of text and numbers. With `keepsNumbers`, a number stays one if the result is one. */
function ofText(mask: TextMask, { keepsNumbers = false } = {}): CompiledMask['apply'] {
  return ofValue(({ kind, text }, context) => {
    const masked = kind === Kind.Boolean ? undefined : mask(text, context);
    if (masked === undefined) return undefined;
    const isNumber = keepsNumbers && kind === Kind.Number && toJsonNumber(masked) === masked;
    return isNumber ? numberNode(masked) : stringNode(masked);
  });
}

function zeroOf({ kind }: ValueNode): ValueNode {
  return kind === Kind.String ? EMPTY_STRING : kind === Kind.Number ? ZERO : kind === Kind.Boolean ? FALSE : NULL;
}

function replacementOf(text: string): ValueNode {
  return text === REDACTION ? REDACTED : addTraits(stringNode(text), Trait.Redacted);
}

function applierOf(mask: Mask): CompiledMask['apply'] {
  switch (mask.type) {
    case 'redact': {
      const replacement = replacementOf(mask.with);
      return (value) => (value.kind === Kind.Null ? NULL : replacement);
    }
    case 'drop':
    case 'null':
      return () => NULL;
    case 'zero':
      return zeroOf;
    case 'partial':
      return ofText((text) => maskPartially(text, mask));
    case 'email':
      return ofText(maskEmail);
    case 'ip':
      return ofText(maskIp);
    case 'date':
      return ofText((text) => maskDate(text, mask), { keepsNumbers: true });
    case 'bucket':
      return ofText(bucketOf(mask.size), { keepsNumbers: true });
    case 'truncate':
      return ofText((text) => truncateText(text, mask));
    case 'hash':
      return ofText((text, { keys }) => hashText(text, mask, keys));
    case 'encrypt':
      return ofValue((value, { keys }) => encryptValue(value, keys));
    case 'scramble':
      return ofValue((value, { keys }) => scrambleValue(value, mask, keys, 'encrypt'));
    case 'fake':
      return ofText((text, { keys }) => fakeText(text, mask, keys));
    case 'shift':
      return ofText((text, context) => shiftDate(text, mask, context), { keepsNumbers: true });
    case 'own':
      return ofText((text, { keys }) => callOwnMask(text, mask, keys.tenant));
  }
}

function inverseOf(mask: Mask): CompiledMask['reveal'] {
  if (mask.type !== 'encrypt' && mask.type !== 'scramble') return undefined;
  return (value, { keys }) => {
    if (value.kind === Kind.Null) return NULL;
    recordWork(value.text.length);
    return mask.type === 'encrypt' ? decryptValue(value, keys) : scrambleValue(value, mask, keys, 'decrypt');
  };
}

/** Any other may show a part, a user's own included. */
const SHOWING_NOTHING: readonly Mask['type'][] = ['redact', 'drop', 'null', 'zero', 'hash', 'encrypt', 'fake'];

export function compileMask(mask: Mask): CompiledMask {
  return {
    type: mask.type,
    definition: mask,
    id: JSON.stringify(Object.entries(mask).sort(([a], [b]) => (a < b ? -1 : 1))),
    showsPart: !SHOWING_NOTHING.includes(mask.type),
    isKeyed: isKeyed(mask),
    apply: applierOf(mask),
    constant: mask.type === 'redact' ? replacementOf(mask.with) : undefined,
    reveal: inverseOf(mask),
  };
}

export const REDACT: CompiledMask = compileMask({ type: 'redact', with: REDACTION });

/** The mask for a value that two masks hide: `drop` wins, then `null`; any others that differ redact. */
export function combineMasks(first: CompiledMask | undefined, second: CompiledMask): CompiledMask {
  if (first === undefined || first.id === second.id) return second;
  if (first.type === 'drop') return first;
  if (second.type === 'drop' || second.type === 'null') return second;
  return first.type === 'null' ? first : REDACT;
}
