// Character data, up to the next markup or reference.
import * as ascii from '../tree/ascii.ts';
import { stringNode } from '../tree/build.ts';
import { Kind } from '../tree/kind.ts';
import { Scalar, type StringNode } from '../tree/nodes.ts';
import { endOfPlain, endOfSpaces } from '../tree/runs.ts';
import { indentOf, MAX_INDENT_WIDTH } from '../tree/tape/indents.ts';
import { Trait } from '../tree/traits.ts';
import type { XmlScanner } from './scanner.ts';

const { AMPERSAND, BACKSLASH, CARRIAGE_RETURN, CLOSE_BRACKET, GREATER_THAN, LESS_THAN, LINE_FEED, SPACE, TAB } = ascii;
const { NONCHARACTER_LEAD } = ascii;
const { JsonSafe, XmlSafe, XmlTextSafe } = Trait;

/** Reads text up to the next `<` or `&`, or the end. */
export function readCharData(scanner: XmlScanner): StringNode {
  const { bytes, at: start, end } = scanner;
  let traits = JsonSafe | XmlSafe | XmlTextSafe;
  let changes = false;
  let at = start;
  for (;;) {
    at = endOfPlain(bytes, scanner.view, at);
    const byte = bytes[at];
    if (byte === LESS_THAN || byte === AMPERSAND || at >= end) break;
    if (byte === GREATER_THAN) {
      if (at - start >= 2 && bytes[at - 1] === CLOSE_BRACKET && bytes[at - 2] === CLOSE_BRACKET) {
        throw scanner.error('text cannot hold "]]>"', at - 2, 'write it as ]]&gt;');
      }
      traits &= ~(XmlSafe | XmlTextSafe);
    } else if (byte === BACKSLASH) {
      traits &= ~JsonSafe;
    } else {
      if (scanner.checkChar(at)) changes = true;
      if (byte !== NONCHARACTER_LEAD) traits &= XmlTextSafe;
    }
    at++;
  }
  scanner.at = at;
  return changes ? stringNode(scanner.textOf(start, at)) : new Scalar(Kind.String, traits, bytes, start, at);
}

/** Reads a line break and the indentation before a tag, if that is what stands next: see `indentOf`. */
export function readIndent(scanner: XmlScanner): number {
  const { bytes, view } = scanner;
  let { at } = scanner;
  if (bytes[at] === CARRIAGE_RETURN && !scanner.isInEntity) at++;
  if (bytes[at] !== LINE_FEED) return 0;
  const start = ++at;
  const unit = bytes[at] === TAB ? TAB : SPACE;
  if (unit === SPACE) at = endOfSpaces(view, at);
  else while (bytes[at] === TAB) at++;
  if (bytes[at] !== LESS_THAN || at - start > MAX_INDENT_WIDTH) return 0;
  scanner.at = at;
  return indentOf(at - start, unit === TAB);
}
