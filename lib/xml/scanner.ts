import * as ascii from '../tree/ascii.ts';
import { cdataNode, commentNode } from '../tree/build.ts';
import { type ErrorCode, TreeshiftError } from '../tree/error.ts';
import { Kind } from '../tree/kind.ts';
import { type Name, nameAt, utf8Of } from '../tree/name.ts';
import { type CommentNode, type InstructionNode, Scalar, type StringNode } from '../tree/nodes.ts';
import { type Packed, standsAt } from '../tree/packed.ts';
import type { Source, SourceBytes } from '../tree/source.ts';
import { Trait } from '../tree/traits.ts';
import { endOfWord, isNcName, isQName, isXmlName } from './chars.ts';
import { type InvalidChars, validText } from './escape.ts';
import { CHARACTER_HINT, type XmlReadOptions } from './repair.ts';

// Constants of this module are folded into the machine code, which imported ones are not.
const { APOSTROPHE, CARRIAGE_RETURN, EQUALS, GREATER_THAN, MINUS, QUOTE, SPACE } = ascii;
const { charCodeAt, isNoncharacterAt, isSpace, stopTable } = ascii;

const CDATA_STOPS = stopTable(']"\\');
const CHECKED_BYTES = stopTable('');
CHECKED_BYTES[ascii.LINE_FEED] = CHECKED_BYTES[ascii.TAB] = 0;
const COMMENT_STOPS = CHECKED_BYTES.with(MINUS, 1);

/** The productions of XML that need no context. Its errors have an offset into the source. */
export class XmlScanner {
  declare bytes: SourceBytes;
  declare view: DataView;
  /** Where the text ends. The byte there is 0. */
  declare end: number;
  at = 0;
  /** While an entity's text is read: where in the document the outermost reference stands. */
  private referenceOffset = -1;
  declare readonly joinsPairs: boolean;
  declare readonly invalidChars: InvalidChars;

  constructor(source: Source, { repair = false, invalidChars = 'error' }: XmlReadOptions = {}) {
    this.joinsPairs = repair;
    this.invalidChars = repair ? invalidChars : 'error';
    this.bytes = source.bytes;
    this.view = source.bytes.view;
    this.end = source.length;
  }

  /** An entity's line ends were normalised when it was declared; a CR in it came from a reference, and stays. */
  get isInEntity(): boolean {
    return this.referenceOffset >= 0;
  }

  /** Runs `read` on the text of an entity whose reference stands at `offset`. */
  within(text: Source, offset: number, read: () => void): void {
    const { bytes, end, at, referenceOffset } = this;
    if (!this.isInEntity) this.referenceOffset = offset;
    this.moveTo(text);
    try {
      read();
    } finally {
      this.moveTo({ bytes, length: end });
      this.at = at;
      this.referenceOffset = referenceOffset;
    }
  }

  moveTo(source: Source): void {
    this.bytes = source.bytes;
    this.view = source.bytes.view;
    this.end = source.length;
    this.at = 0;
  }

  /** Says whether there was any. */
  skipSpace(): boolean {
    const { bytes, at: start } = this;
    if (bytes[start] > SPACE) return false;
    let at = start;
    while (isSpace(bytes[at])) at++;
    this.at = at;
    return at > start;
  }

  expectSpace(): void {
    if (!this.skipSpace()) throw this.expected('white space');
  }

  sees(text: string): boolean {
    const { bytes, at } = this;
    for (let index = 0, count = text.length; index < count; index++) {
      if (bytes[at + index] !== charCodeAt.call(text, index)) return false;
    }
    return true;
  }

  /** Takes `text` if it stands next, and says whether it did. */
  skip(text: string): boolean {
    if (!this.sees(text)) return false;
    this.at += text.length;
    return true;
  }

  expect(text: string): void {
    if (!this.skip(text)) throw this.expected(`"${text}"`);
  }

  expectEquals(): void {
    this.skipSpace();
    if (this.bytes[this.at] !== EQUALS) throw this.expected('"="');
    this.at++;
    this.skipSpace();
  }

  /** Like `skip`, and faster. */
  skipPacked(packed: Packed): boolean {
    if (!standsAt(packed, this.view, this.at)) return false;
    this.at += packed.length;
    return true;
  }

  /** Takes `name` if that is the whole of the next name, and says whether it did. */
  skipName(name: Name): boolean {
    const utf8 = utf8Of(name);
    const end = this.at + utf8.length;
    if (!standsAt(utf8, this.view, this.at) || endOfWord(this.bytes, end) > end) return false;
    this.at = end;
    return true;
  }

  /** Reads a run of name characters, which may be empty or not a name. */
  readWord(): Name {
    const { bytes, at: start } = this;
    this.at = endOfWord(bytes, start);
    return nameAt(bytes, start, this.at);
  }

  readQName(): Name {
    const { at } = this;
    const name = this.readWord();
    if (isQName(name)) return name;
    throw this.badName(name, at, 'a name has a colon where namespaces allow none');
  }

  /** The name of an entity, a notation or an instruction's target. */
  readNcName(): string {
    const { at } = this;
    const name = this.readWord();
    if (isNcName(name.text)) return name.text;
    throw this.badName(name, at, 'this kind of name cannot have a colon');
  }

  private badName({ text }: Name, at: number, colonMessage: string): TreeshiftError {
    if (text === '') return this.expected('a name');
    return this.error(isXmlName(text) ? colonMessage : 'a name has a character that XML does not allow there', at);
  }

  /** Takes an opening quote, and returns it. */
  readQuote(): number {
    const quote = this.bytes[this.at];
    if (quote !== QUOTE && quote !== APOSTROPHE) throw this.expected('a value in straight quotes');
    this.at++;
    return quote;
  }

  /** Reads quoted text in which nothing is markup. */
  readLiteral(): string {
    const quote = this.readQuote();
    const start = this.at;
    const end = this.skipPast(String.fromCharCode(quote), 'a quoted value');
    return this.checkedText(start, end);
  }

  /** Reads `&name;` or `%name;`, and returns the name. */
  readEntityRef(): string {
    const start = this.at++;
    const name = this.readWord();
    if (name.prefix === '' && isQName(name) && this.skip(';')) return name.text;
    throw this.bytes[start] === ascii.AMPERSAND
      ? this.error('a bare "&" is not allowed', start, 'write it as &amp;')
      : this.error('a parameter entity reference is malformed', start);
  }

  readComment(): CommentNode {
    const { bytes } = this;
    const start = this.at + '<!--'.length;
    let end = start;
    while (COMMENT_STOPS[bytes[end]] === 0 || (bytes[end] === MINUS && bytes[end + 1] !== MINUS)) end++;
    this.at = end;
    // Most comments hold nothing that needs a check.
    if (this.skip('-->')) return new Scalar(Kind.Comment, 0, bytes, start, end);
    end = this.skipPast('--', 'a comment');
    if (this.bytes[this.at] !== GREATER_THAN) throw this.error('a comment cannot hold "--"', end);
    this.at++;
    if (this.checkChars(start, end)) return commentNode(this.textOf(start, end));
    return new Scalar(Kind.Comment, 0, this.bytes, start, end);
  }

  readCData(): StringNode {
    const { bytes } = this;
    const start = this.at + '<![CDATA['.length;
    let end = start;
    while (CDATA_STOPS[bytes[end]] === 0) end++;
    this.at = end;
    // Most sections hold nothing that JSON would escape, or that needs a check.
    if (this.skip(']]>')) return new Scalar(Kind.String, Trait.CData | Trait.JsonSafe, bytes, start, end);
    end = this.skipPast(']]>', 'a CDATA section');
    if (this.checkChars(start, end)) return cdataNode(this.textOf(start, end));
    return new Scalar(Kind.String, Trait.CData, bytes, start, end);
  }

  readInstruction(): InstructionNode {
    const offset = this.at;
    this.at += '<?'.length;
    const target = this.readNcName();
    if (target.toLowerCase() === 'xml') {
      throw this.error('an XML declaration stands only at the start, spelled in lower case', offset);
    }
    if (!this.sees('?>')) this.expectSpace();
    const start = this.at;
    const end = this.skipPast('?>', 'a processing instruction');
    return { kind: Kind.ProcessingInstruction, target, text: this.checkedText(start, end) };
  }

  /** Moves past the next `closer`, and returns where it starts. */
  private skipPast(closer: string, what: string): number {
    const { bytes, end } = this;
    const first = closer.charCodeAt(0);
    for (let at = this.at; at < end; at++) {
      if (bytes[at] !== first) continue;
      this.at = at;
      if (this.skip(closer)) return at;
    }
    throw this.error(`the input ends inside ${what}`, end);
  }

  /** Refuses what is not an XML character, and says whether `textOf` will change the span: for a CR, or a repair. */
  checkChars(start: number, end: number): boolean {
    const { bytes } = this;
    let changes = false;
    for (let at = start; at < end; at++) if (CHECKED_BYTES[bytes[at]] !== 0 && this.checkChar(at)) changes = true;
    return changes;
  }

  /** The same for one character. */
  checkChar(at: number): boolean {
    const byte = this.bytes[at];
    if ((byte >= SPACE || isSpace(byte)) && !isNoncharacterAt(this.bytes, at)) return byte === CARRIAGE_RETURN;
    if (this.invalidChars !== 'error') return true;
    throw this.error('there is a control character or noncharacter, which XML does not allow', at, CHARACTER_HINT);
  }

  checkedText(start: number, end: number): string {
    this.checkChars(start, end);
    return this.textOf(start, end);
  }

  /** The text of a span, with its line ends normalised and any repairs made. */
  textOf(start: number, end: number): string {
    const text = this.bytes.toString('utf8', start, end);
    const lines = text.includes('\r') && !this.isInEntity ? text.replace(/\r\n?/g, '\n') : text;
    return this.invalidChars === 'error' ? lines : validText(lines, this.invalidChars);
  }

  expected(what: string): TreeshiftError {
    return this.error(this.at >= this.end ? `the input ends where ${what} should be` : `expected ${what}`, this.at);
  }

  error(message: string, offset: number, hint?: string, code: ErrorCode = 'syntax'): TreeshiftError {
    return this.isInEntity
      ? new TreeshiftError(code, `in the text of an entity: ${message}`, { offset: this.referenceOffset, hint })
      : new TreeshiftError(code, message, { offset, hint });
  }
}
