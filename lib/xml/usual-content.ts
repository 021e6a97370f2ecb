// Most of a document is names that were met before, with plain text and attributes. These loops scan those with their
// state in variables and few calls, and stop in front of anything else. They find no faults: what is wrong is never
// usual, so the reader meets it and says what it is. `test/xml/usual-content.test.ts` holds the two ways equal.
import * as ascii from '../tree/ascii.ts';
import { Form } from '../tree/form.ts';
import * as runs from '../tree/runs.ts';
import type { Entry } from '../tree/tape/entry.ts';
import * as entries from '../tree/tape/entry.ts';
import * as indents from '../tree/tape/indents.ts';
import * as names from '../tree/tape/names.ts';
import type { Tape } from '../tree/tape/tape.ts';
import { SAFE } from '../tree/traits.ts';
import * as guesses from './guesses.ts';
import type { XmlScanner } from './scanner.ts';

// Constants of a module are folded into the machine code, which imported ones are not.
const { CARRIAGE_RETURN, EQUALS, EXCLAMATION, GREATER_THAN, LESS_THAN, LINE_FEED, QUOTE, SLASH, SPACE, TAB } = ascii;
const { endOfPlain, endOfSpaces } = runs;
const { indentOf, MAX_INDENT_WIDTH } = indents;
const { endOfName, isSpecial, lengthOf, MAX_NAMES, prefixOf, UNKNOWN } = names;
const { BEFORE_ATTRIBUTES, correctGuess, guessAt, knownLabelOf, placeOf } = guesses;
const { HasElements, HasOddAttributes } = Form;
const { Attribute: ATTRIBUTE, Element: ELEMENT, Leaf: LEAF, Text: TEXT } = entries.Type;
const { bitsOfIndent, NO_MARK } = entries;
const PLAIN = SAFE;

/** An element, its text and the line break before it. Nearer to the limit than that, the reader counts one by one. */
const SPARE_NODES = 3;

/** By the number of a name: the entry of the last attribute that had it. */
const LAST_ENTRIES = new Int32Array(MAX_NAMES);

/** Where a reader stands among elements. */
export interface Cursor extends XmlScanner {
  readonly tape: Tape;
  readonly maxDepth: number;
  depth: number;
  nodesLeft: number;
  /** The innermost open element. */
  open: Entry;
  /** The name of the last element that it holds so far. Unless that is `UNKNOWN`, it is known to hold elements. */
  previous: number;
}

/**
 * Moves on as far as the content of an open element is usual. Each turn takes a line break and an end tag, a start tag
 * or a whole element without elements. `done` and `entry` say how far that has got: a turn that breaks off is undone.
 */
export function scanUsualContent(cursor: Cursor): void {
  const { bytes, view, tape, maxDepth } = cursor;
  let { at: done, depth, nodesLeft, open, previous } = cursor;
  let parent = tape.nameId(open);
  let entry = tape.end;
  for (; nodesLeft >= SPARE_NODES; entry = tape.end) {
    let at = bytes[done] === CARRIAGE_RETURN && bytes[done + 1] === LINE_FEED ? done + 1 : done;
    let indent = 0;
    if (bytes[at] === LINE_FEED) {
      const start = ++at;
      while (bytes[at] === TAB) at++;
      const isTabs = at > start;
      if (!isTabs) at = endOfSpaces(view, at);
      if (at - start > MAX_INDENT_WIDTH) break;
      indent = indentOf(at - start, isTabs);
    }
    if (bytes[at] !== LESS_THAN) break;
    let nodes = indent === 0 ? 0 : 1;

    const initial = bytes[at + 1];
    if (initial === SLASH) {
      // The reader closes an element that declares namespaces, or whose text it had to read.
      at = endOfName(parent, view, at + 2);
      if (at === 0 || bytes[at] !== GREATER_THAN || previous === UNKNOWN || tape.scopeMark(open) !== NO_MARK) break;
      done = at + 1;
      nodesLeft -= nodes + 1;
      depth--;
      previous = parent;
      open = tape.close(open, HasElements, indent);
      parent = tape.nameId(open);
      continue;
    }

    if (initial === EXCLAMATION || depth >= maxDepth) break;
    const place = placeOf(parent, previous, initial);
    const nameStart = at + 1;
    let name = guessAt(place);
    at = endOfName(name, view, nameStart);
    let after = bytes[at];
    if (at === 0 || (after !== GREATER_THAN && after !== SPACE && after !== SLASH)) {
      name = correctGuess(place, bytes, nameStart);
      at = nameStart + lengthOf(name);
      after = bytes[at];
    }
    const label = knownLabelOf(name);
    if (name === UNKNOWN || label === UNKNOWN) break;
    tape.reserve();
    let bits = bitsOfIndent(indent);
    if (after !== GREATER_THAN) {
      bits |= scanAttributes(cursor, name, at);
      at = cursor.at;
      after = bytes[at];
      nodes += tape.countAfter(entry);
      if (nodesLeft - nodes < SPARE_NODES) break;
    }

    if (after !== GREATER_THAN) {
      // An empty-element tag.
      if (after !== SLASH || bytes[at + 1] !== GREATER_THAN) break;
      tape.set(entry, ELEMENT, bits, label, tape.end, 0);
      done = at + 2;
    } else {
      const start = at + 1;
      const end = bytes[start] < SPACE ? start : endOfPlain(bytes, view, start);
      if (bytes[end] !== LESS_THAN || bytes[end + 1] !== SLASH) {
        // There is more than plain text, so the element stays open.
        tape.open(entry, bits, label, open, NO_MARK);
        done = start;
        nodesLeft -= nodes;
        depth++;
        open = entry;
        parent = name;
        previous = UNKNOWN;
        continue;
      }
      at = endOfName(name, view, end + 2);
      if (at === 0 || bytes[at] !== GREATER_THAN) break;
      done = at + 1;
      if (end > start) nodes++;
      if (end > start && tape.end === tape.first(entry)) tape.set(entry, LEAF, bits | PLAIN, label, start, end);
      else {
        if (end > start) tape.add(TEXT, PLAIN, 0, start, end);
        tape.set(entry, ELEMENT, bits, label, tape.end, 0);
      }
    }
    nodesLeft -= nodes + 1;
    previous = name;
  }
  tape.end = entry;
  cursor.at = done;
  cursor.depth = depth;
  cursor.nodesLeft = nodesLeft;
  cursor.open = open;
  cursor.previous = previous;
}

/** Scans a tag's attributes as far as they are usual. Returns the bits that they give their element. */
function scanAttributes(cursor: Cursor, element: number, from: number): number {
  const { bytes, view, tape } = cursor;
  const first = tape.end;
  // Different names with one prefix are different attributes. With two prefixes they need not be.
  let solePrefix = UNKNOWN;
  let at = from;
  for (let name = BEFORE_ATTRIBUTES; ;) {
    const before = at;
    let byte = bytes[at];
    while (byte === SPACE || byte === LINE_FEED || byte === TAB || byte === CARRIAGE_RETURN) byte = bytes[++at];
    if (at === before || byte === SLASH || byte === GREATER_THAN) break;
    const place = placeOf(element, name, byte);
    name = guessAt(place);
    let equals = endOfName(name, view, at);
    if (equals === 0 || bytes[equals] !== EQUALS) {
      name = correctGuess(place, bytes, at);
      equals = at + lengthOf(name);
    }
    if (name === UNKNOWN || bytes[equals] !== EQUALS || bytes[equals + 1] !== QUOTE || isSpecial(name)) break;
    const prefix = prefixOf(name);
    const label = prefix === UNKNOWN ? name : knownLabelOf(name);
    if (solePrefix === UNKNOWN) solePrefix = prefix;
    if (label === UNKNOWN || (prefix !== UNKNOWN && prefix !== solePrefix)) break;
    const end = endOfPlain(bytes, view, equals + 2);
    const last = LAST_ENTRIES[name];
    if (bytes[end] !== QUOTE || (last >= first && last < tape.end && tape.nameId(last) === name)) break;
    LAST_ENTRIES[name] = tape.end;
    tape.add(ATTRIBUTE, PLAIN, label, equals + 2, end);
    at = end + 1;
  }
  cursor.at = at;
  return solePrefix === UNKNOWN ? 0 : HasOddAttributes;
}
