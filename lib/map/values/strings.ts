// Strings that are built from localised or redacted values. Such a string keeps both properties of its parts: it has
// the source value that the expression would give without a locale, and it is redacted if any part is.

import { stringNode, withHints } from '../../tree/build.ts';
import type { Hints } from '../../tree/hints.ts';
import { Kind } from '../../tree/kind.ts';
import { Scalar } from '../../tree/nodes.ts';
import { Trait } from '../../tree/traits.ts';
import { failure } from '../errors.ts';
import { spendOnText } from '../run.ts';
import { createRedactionError, isRedacted } from './redaction.ts';
import { getSourceText, textOf } from './result.ts';
import { describe, isList, isLocalized, isObject, type List, plain, typeOf, type Value } from './value.ts';

/** Calls the body of a built-in function with arguments that may be annotated strings. */
export type Invoker = (body: (...args: Value[]) => Value, args: Value[]) => Value;

/** Whether reading `value` as a primitive would lose its localised text, its redaction or its masked document. */
export function isAnnotated(value: Value): boolean {
  return isLocalized(value) || isRedacted(value) || getDocumentHints(value) !== undefined;
}

/** The hints of a string that holds a document in which values are masked. */
export function getDocumentHints(value: Value): Hints | undefined {
  const hints = value instanceof Scalar ? value.hints : undefined;
  return (hints?.embeddedView ?? hints?.placeholders) === undefined ? undefined : hints;
}

function isFormatted(value: Value): boolean {
  return value instanceof Scalar && value.hints?.isFormatted === true;
}

/** `operands` are the values that it was built from. If it has the text of a formatted one, it counts as formatted. */
function createString(text: string, sourceText: string, operands: readonly Value[]): Value {
  const hasRedaction = operands.some(isRedacted);
  if (text === sourceText && !hasRedaction) return text;
  const keepsFormat = operands.some((operand) => isFormatted(operand) && textOf(operand) === text);
  const hints = text === sourceText ? undefined : { source: stringNode(sourceText), isFormatted: keepsFormat };
  return new Scalar(Kind.String, hasRedaction ? Trait.Redacted : 0, text, 0, 0, hints);
}

/** Whether the text of `value` can differ from its source text, or be redacted. */
function mayBeAnnotated(value: Value): boolean {
  return typeof value === 'object' && (isAnnotated(value) || isList(value) || isObject(value));
}

/** The result of `$string`. */
export function convertToString(value: Value, indent = 0): Value {
  const text = textOf(value, indent);
  const documentHints = getDocumentHints(value);
  if (documentHints !== undefined) return withHints(stringNode(text), documentHints);
  return mayBeAnnotated(value) ? createString(text, getSourceText(value, indent), [value]) : text;
}

/** The result of `&`. */
export function concatenate(left: Value, right: Value): Value {
  if (mayBeAnnotated(left) || mayBeAnnotated(right)) return joinStrings([left, right]);
  const leftText = textOf(left);
  const rightText = textOf(right);
  spendOnText(leftText.length + rightText.length);
  return leftText + rightText;
}

/** The result of `$join`, for items of any type. */
export function joinStrings(items: List, separator?: Value): Value {
  function joinTexts(getText: (value: Value) => string): string {
    const separatorText = getText(separator);
    const texts = items.map((item) => {
      const text = getText(item);
      spendOnText(text.length);
      return text;
    });
    spendOnText(texts.reduce((total, text) => total + text.length + separatorText.length, 0));
    return texts.join(separatorText);
  }
  const text = joinTexts(textOf);
  if (!items.some(mayBeAnnotated) && !isAnnotated(separator)) return text;
  return createString(text, joinTexts(getSourceText), [...items, separator]);
}

/** For a function from strings to a string: applies it to the localised texts and to the source values. */
export const buildString: Invoker = (body, args) => {
  if (!args.some(isAnnotated)) return body(...args);
  const callWith = (getText: (value: Value) => string): Value =>
    body(...args.map((arg) => (isAnnotated(arg) ? getText(arg) : arg)));
  const result = callWith(textOf);
  // Whitespace around a document does not change what `$parse` gives.
  const documentHints = getDocumentHints(args[0]);
  if (documentHints !== undefined && textOf(result).trim() === textOf(args[0]).trim()) {
    return withHints(stringNode(textOf(result)), documentHints);
  }
  const sourceResult = args.some(isLocalized) ? callWith(getSourceText) : result;
  return createString(textOf(result), getSourceText(sourceResult), [...args, result]);
};

/** Like `buildString`, but slices the source of a formatted value, whose offsets and separators depend on the locale. */
export const sliceString: Invoker = (body, args) => {
  const [subject, ...rest] = args;
  return buildString(body, isFormatted(subject) ? [getSourceText(subject), ...rest] : args);
};

/** Reads an argument of type `t` as a string, which the source of a localised value need not be. */
export function readSourceString(value: Value): string {
  const source = plain(value);
  if (typeof source === 'string') return source;
  throw failure(`the function needs text, and the source of this localised value is ${describe(typeOf(source))}`);
}

/** For a function from a string to its parts: splits the source value, and a translation that has as many parts. */
export const splitString: Invoker = (body, [subject, ...rest]) => {
  const parts = body(readSourceString(subject), ...rest) as string[];
  if (!isAnnotated(subject)) return parts;
  const translatedParts =
    isLocalized(subject) && !isFormatted(subject) ? (body(textOf(subject), ...rest) as string[]) : parts;
  const texts = translatedParts.length === parts.length ? translatedParts : parts;
  return parts.map((part, index) => createString(texts[index], part, [subject]));
};

/** For a function that searches a string: searches the source value, and fails if a redaction may hide a match. */
export const searchString: Invoker = (body, args) => {
  const result = body(...args.map((arg) => (isAnnotated(arg) ? readSourceString(arg) : arg)));
  const hasNoMatch = result === false || (isList(result) && result.length === 0);
  if (hasNoMatch && args.some(isRedacted)) throw createRedactionError('is searched');
  return result;
};
