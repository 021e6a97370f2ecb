import * as ascii from '../tree/ascii.ts';
import { stringNode } from '../tree/build.ts';
import { type ErrorCode, TreeshiftError } from '../tree/error.ts';
import { Name, nameAt, nameOf } from '../tree/name.ts';
import type { StringNode } from '../tree/nodes.ts';
import { type Packed, pack, standsAt } from '../tree/packed.ts';
import { endOfPlain, endOfSpaces } from '../tree/runs.ts';
import type { Source, SourceBytes } from '../tree/source.ts';
import { Type } from '../tree/tape/entry.ts';
import { Trait } from '../tree/traits.ts';
import type { JsonBuilder } from './builders.ts';
import { diagnose } from './diagnose.ts';

// Constants of this module are folded into the machine code, which imported ones are not.
const { BACKSLASH, COLON, DOT, LOWER_E, LOWER_F, LOWER_N, LOWER_T, LOWER_U, MINUS, NINE, PLUS, QUOTE, SPACE, ZERO } =
  ascii;
const { NONCHARACTER_LEAD, isNoncharacterAt, isSpace } = ascii;
const { JsonEscaped, JsonSafe, XmlSafe } = Trait;
const { Number: NUMBER, String: STRING } = Type;

/** The escapes that the writer would make too, so that a string with only these is copied as it is. */
const NEEDED_ESCAPES = new Set(Buffer.from('"\\bfnrt'));
/** Beside a string's traits: it has a lone surrogate, and that is allowed. */
const NEEDS_REPAIR = 1024;

const TRUE_TEXT = pack('true');
const FALSE_TEXT = pack('false');
const NULL_TEXT = pack('null');

/** The tokens of RFC 8259. Its errors have an offset into the source and an empty pointer. */
export class JsonScanner {
  declare readonly bytes: SourceBytes;
  declare readonly view: DataView;
  /** Where the text ends. The byte there is 0. */
  declare end: number;
  at = 0;
  declare private readonly allowLoneSurrogates: boolean;

  constructor(source: Source, allowLoneSurrogates: boolean) {
    this.bytes = source.bytes;
    this.view = source.bytes.view;
    this.end = source.length;
    this.allowLoneSurrogates = allowLoneSurrogates;
  }

  /** Skips white space, and returns the next byte without taking it. */
  peek(): number {
    const byte = this.bytes[this.at];
    return byte > SPACE ? byte : this.skipSpace();
  }

  private skipSpace(): number {
    const { bytes, view } = this;
    let { at } = this;
    let byte = bytes[at];
    while (byte <= SPACE && isSpace(byte)) {
      at = endOfSpaces(view, at + 1);
      byte = bytes[at];
    }
    this.at = at;
    return byte;
  }

  /** Gives a builder the string, number or literal that starts with `first`. */
  protected scanScalar(first: number, builder: JsonBuilder): void {
    const { at: start } = this;
    if (first === QUOTE) {
      const traits = this.scanString();
      if (traits & NEEDS_REPAIR) builder.string(this.repaired(start));
      else builder.span(STRING, traits, start + 1, this.at - 1);
    } else {
      builder.span(this.skipLiteral(first), JsonSafe | XmlSafe, start, this.at);
    }
  }

  private skipLiteral(first: number): Type {
    if ((first >= ZERO && first <= NINE) || first === MINUS) return this.skipNumber();
    if (first === LOWER_T && this.skip(TRUE_TEXT)) return Type.True;
    if (first === LOWER_F && this.skip(FALSE_TEXT)) return Type.False;
    if (first === LOWER_N && this.skip(NULL_TEXT)) return Type.Null;
    throw this.unexpected('a value');
  }

  /** Takes `text` if it stands next, and says whether it did. */
  skip(text: Packed): boolean {
    if (!standsAt(text, this.view, this.at)) return false;
    this.at += text.length;
    return true;
  }

  /** Reads a member's name and its colon. */
  readName(): Name {
    if (this.peek() !== QUOTE) throw this.unexpected('a name');
    const start = this.at + 1;
    const traits = this.scanString();
    const end = this.at - 1;
    if (this.peek() !== COLON) throw this.unexpected('":"');
    this.at++;
    if (!(traits & JsonEscaped)) return nameAt(this.bytes, start, end);
    const spelling = this.bytes.toString('utf8', start, end);
    const text: string = JSON.parse(`"${spelling}"`);
    if (traits & (NEEDS_REPAIR | JsonSafe)) return nameOf(text.toWellFormed());
    const name = new Name(text);
    name.spelling = spelling;
    return name;
  }

  /** The string from `start` to here, with U+FFFD for its lone surrogates. */
  private repaired(start: number): StringNode {
    const text: string = JSON.parse(this.bytes.toString('utf8', start, this.at));
    return stringNode(text.toWellFormed());
  }

  /** Moves past a string, and returns its traits. */
  private scanString(): number {
    const { bytes } = this;
    const at = endOfPlain(bytes, this.view, this.at + 1);
    if (bytes[at] !== QUOTE) return this.scanRestOfString(at);
    this.at = at + 1;
    return JsonSafe | XmlSafe;
  }

  private scanRestOfString(from: number): number {
    const { bytes } = this;
    let traits = JsonSafe | XmlSafe;
    let at = from;
    for (let byte = bytes[at]; byte !== QUOTE; byte = bytes[at]) {
      if (byte === BACKSLASH) {
        traits = (traits & ~XmlSafe) | JsonEscaped;
        const letter = bytes[at + 1];
        if (!NEEDED_ESCAPES.has(letter)) traits &= ~JsonSafe;
        const length = this.measureEscape(at);
        if (length === 0) traits |= NEEDS_REPAIR;
        at += length || 6;
      } else if (byte < SPACE) {
        throw this.controlInString(at);
      } else {
        if (byte !== NONCHARACTER_LEAD) traits &= ~XmlSafe;
        else if (isNoncharacterAt(bytes, at)) traits &= ~(JsonSafe | XmlSafe);
        at++;
      }
      at = endOfPlain(bytes, this.view, at);
    }
    this.at = at + 1;
    return traits;
  }

  /** The length of the escape at `at`, a surrogate pair counting as one; 0 for a lone surrogate that is allowed. */
  private measureEscape(at: number): number {
    const letter = this.bytes[at + 1];
    if (letter === ascii.SLASH || NEEDED_ESCAPES.has(letter)) return 2;
    const unit = this.unitAt(at);
    if (unit < 0) {
      throw this.error('syntax', 'a string has an escape that JSON does not know', at, 'write a backslash as \\\\');
    }
    if (unit < 0xd800 || unit > 0xdfff) return 6;
    if (unit < 0xdc00 && (this.unitAt(at + 6) & ~0x3ff) === 0xdc00) return 12;
    if (this.allowLoneSurrogates) return 0;
    throw this.error('encoding', 'a string has a lone surrogate', at, 'json.allowInvalidUtf8 reads it as U+FFFD');
  }

  /** The code unit of the `\uXXXX` at `start`, or -1. */
  private unitAt(start: number): number {
    const { bytes } = this;
    if (bytes[start] !== BACKSLASH || bytes[start + 1] !== LOWER_U) return -1;
    let unit = 0;
    for (let at = start + 2; at < start + 6; at++) {
      const byte = bytes[at];
      const letter = (byte | 0x20) - 0x61;
      if (byte >= ZERO && byte <= NINE) unit = unit * 16 + byte - ZERO;
      else if (letter >= 0 && letter < 6) unit = unit * 16 + letter + 10;
      else return -1;
    }
    return unit;
  }

  private controlInString(at: number): TreeshiftError {
    if (at >= this.end) return this.error('syntax', 'the input ends inside a string', at);
    return isSpace(this.bytes[at])
      ? this.error('syntax', 'a string has a raw line break or tab', at, 'close the string, or write \\n or \\t')
      : this.error('syntax', 'a string has a raw control character', at, 'write it as \\u00XX');
  }

  private skipNumber(): Type {
    const { bytes, at: start } = this;
    const first = bytes[start] === MINUS ? start + 1 : start;
    let at = this.skipDigits(first);
    if (bytes[first] === ZERO && at > first + 1) {
      throw this.error('syntax', 'a number has a leading zero', first, 'quote it, to keep the zeros');
    }
    if (bytes[at] === DOT) at = this.skipDigits(at + 1);
    if ((bytes[at] | 0x20) === LOWER_E) {
      at = this.skipDigits(bytes[at + 1] === PLUS || bytes[at + 1] === MINUS ? at + 2 : at + 1);
    }
    this.at = at;
    return NUMBER;
  }

  /** Returns the end of one or more digits. */
  private skipDigits(start: number): number {
    const { bytes } = this;
    let at = start;
    while ((bytes[at] - ZERO) >>> 0 <= 9) at++;
    if (at > start) return at;
    this.at = at;
    throw this.unexpected('a digit');
  }

  /** The error for what stands next, where `expected` should. */
  unexpected(expected: string): TreeshiftError {
    const { message, hint } = diagnose(this.bytes, this.at, this.end, expected);
    return this.error('syntax', message, this.at, hint);
  }

  error(code: ErrorCode, message: string, offset: number, hint?: string): TreeshiftError {
    return new TreeshiftError(code, message, { pointer: '', offset, hint });
  }
}
