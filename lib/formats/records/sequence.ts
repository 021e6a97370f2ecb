// Documents one after another, with any blank space or none between them.
import { JsonReader } from '../../json/reader.ts';
import { isSpace, MINUS } from '../../tree/ascii.ts';
import { beneath, TreeshiftError } from '../../tree/error.ts';
import { Kind } from '../../tree/kind.ts';
import { nameOf } from '../../tree/name.ts';
import { ListNode, type Node } from '../../tree/nodes.ts';
import type { Source } from '../../tree/source.ts';
import { readNextDocument, skipToDocument } from '../../xml/document.ts';
import { XmlReader } from '../../xml/reader.ts';
import type { Syntax } from '../input/charset.ts';
import { createCharsetCheck } from '../input/sequence-charset.ts';
import type { CodecOptions } from '../options.ts';

/** RFC 7464 puts one before each document. */
const RECORD_SEPARATOR = 0x1e;
const BYTE_ORDER_MARK = 0xefbbbf;
/** What a document can start with. */
const FIRST_BYTES: Readonly<Record<Syntax, string>> = { json: '{["-0123456789tfn', xml: '<' };

/** Reads the documents of one text, or of one window of it after another. */
export class SequenceReader {
  at = 0;
  /** Where the last document started. */
  start = 0;
  /** The documents share their limits, unless the caller fills these up again. */
  nodesLeft: number;
  entityBytesLeft: number;
  private readonly syntax: Syntax;
  private readonly options: CodecOptions;
  private source: Source;
  /** What the text was decoded from, if it was bytes. */
  private charset: string | undefined;
  private readonly checkCharset: ReturnType<typeof createCharsetCheck>;
  private isPastFirst = false;
  private hasSeparators = false;

  constructor(syntax: Syntax, options: CodecOptions, source: Source, charset?: string) {
    this.syntax = syntax;
    this.options = options;
    this.source = source;
    this.charset = charset;
    this.checkCharset = createCharsetCheck(options.charset);
    this.nodesLeft = options.limits.nodes;
    this.entityBytesLeft = options.limits.entityBytes;
  }

  moveTo(source: Source, charset: string | undefined): void {
    this.source = source;
    this.charset = charset;
    this.at = 0;
  }

  /** Files that were joined bring their byte-order marks with them. */
  skipGap(): void {
    const { bytes } = this.source;
    for (;;) {
      const byte = bytes[this.at];
      const isSeparator = byte === RECORD_SEPARATOR && this.syntax === 'json';
      this.hasSeparators ||= isSeparator;
      if (isSeparator || isSpace(byte)) this.at++;
      else if (bytes.readUIntBE(this.at, 3) === BYTE_ORDER_MARK) this.at += 3;
      else return;
    }
  }

  /** The next document, or `undefined` at the end. Its errors have an offset, and a pointer into the document. */
  next(): Node | undefined {
    this.skipGap();
    this.start = this.at;
    if (this.at >= this.source.length) return undefined;
    try {
      const document = this.syntax === 'xml' ? this.nextXml() : this.nextJson();
      this.isPastFirst ||= document !== undefined;
      return document;
    } catch (error) {
      throw error instanceof TreeshiftError ? this.reworded(error) : error;
    }
  }

  /** The readers word their errors for a document that is alone. */
  private reworded(error: TreeshiftError): TreeshiftError {
    const { bytes } = this.source;
    const { offset = -1, pointer = '' } = error;
    const isInGap = this.isPastFirst && !FIRST_BYTES[this.syntax].includes(String.fromCharCode(bytes[this.start]));
    const isCut = this.hasSeparators && bytes[offset] === RECORD_SEPARATOR;
    if (!isInGap && !isCut) return Object.assign(error, { pointer });
    const message = isInGap
      ? 'only blank space may stand between documents'
      : 'a document is cut short by a record separator';
    return new TreeshiftError('syntax', message, { offset, pointer });
  }

  private nextJson(): Node {
    const reader = new JsonReader(this.source, this.options.json, this.options.limits);
    reader.at = this.at;
    reader.nodesLeft = this.nodesLeft;
    const node = reader.readValue(nameOf(''));
    // Or a date would pass for three numbers. In RFC 7464, only blank space shows that a number is not cut short.
    const next = reader.bytes[reader.at];
    if (node.kind === Kind.Number && (this.hasSeparators ? !isSpace(next) : next === MINUS)) {
      throw reader.unexpected('a space');
    }
    this.at = reader.at;
    this.nodesLeft = reader.nodesLeft;
    return node;
  }

  /** A reader for each, since nothing that one document declares holds in the next. */
  private nextXml(): Node | undefined {
    const reader = new XmlReader(this.source, this.options.limits, this.options.xml);
    const { entities } = reader.dtd;
    reader.at = this.at;
    reader.nodesLeft = this.nodesLeft;
    entities.bytesLeft = this.entityBytesLeft;
    const hasDocument = skipToDocument(reader);
    this.start = reader.at;
    const document = hasDocument ? readNextDocument(reader) : undefined;
    this.at = reader.at;
    this.nodesLeft = reader.nodesLeft;
    this.entityBytesLeft = entities.bytesLeft;
    if (hasDocument) this.checkEncoding();
    return document;
  }

  private checkEncoding(): void {
    const { charset, start } = this;
    const error =
      charset === undefined ? undefined : this.checkCharset(this.source.bytes.subarray(start, this.at), charset);
    if (error !== undefined) throw Object.assign(error, { offset: start });
  }
}

export function readSequence(reader: SequenceReader): ListNode {
  const documents: Node[] = [];
  try {
    for (let document = reader.next(); document !== undefined; document = reader.next()) documents.push(document);
  } catch (error) {
    throw beneath(error, documents.length);
  }
  return new ListNode(documents);
}
