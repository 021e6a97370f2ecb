// What stands around the root element.
import { isSpace, LINE_FEED } from '../tree/ascii.ts';
import { stringNode } from '../tree/build.ts';
import { Kind } from '../tree/kind.ts';
import type { Limits } from '../tree/limits.ts';
import { lookAlikeAt } from '../tree/look-alikes.ts';
import type { Content, DoctypeNode, DocumentNode, StringNode } from '../tree/nodes.ts';
import type { Source } from '../tree/source.ts';
import { Type } from '../tree/tape/entry.ts';
import { indentNode, indentOf } from '../tree/tape/indents.ts';
import { treeOf } from '../tree/tape/nodes.ts';
import type { Tape } from '../tree/tape/tape.ts';
import { seesDeclaration, skipDeclaration } from './declaration.ts';
import { readDoctype } from './dtd.ts';
import { XmlReader } from './reader.ts';
import type { XmlReadOptions } from './repair.ts';

/** Byte by byte. */
const BYTE_ORDER_MARK = '\xef\xbb\xbf';
const SEQUENCE_HINT = 'for documents one after another, set `from` to xml-seq';

export function scanXmlDocument(source: Source, limits: Limits, options?: XmlReadOptions): Tape {
  const reader = new XmlReader(source, limits, options);
  return reader.scanned((tape) => {
    // A prefix that a repair assumes has no declaration, which the writer of nodes would add.
    tape.needsNodes = reader.scope.mark > 0;
    const document = tape.reserve();
    for (const node of readProlog(reader)) tape.hold(Type.Other, 0, 0, node);
    reader.nodesLeft--;
    reader.scanRoot();
    for (const node of readEpilog(reader)) tape.hold(Type.Other, 0, 0, node);
    tape.set(document, Type.Document, 0, 0, tape.end, 0);
  }, limits.nodes);
}

export function readXmlDocument(source: Source, limits: Limits, options?: XmlReadOptions): DocumentNode {
  return treeOf(scanXmlDocument(source, limits, options)) as DocumentNode;
}

/** Reads a document up to the end of its root element. */
export function readNextDocument(reader: XmlReader): DocumentNode {
  const children = readProlog(reader);
  reader.nodesLeft--;
  children.push(reader.readElement());
  return { kind: Kind.Document, children };
}

/** In a sequence: moves past comments and instructions that can only end a document, and says whether another follows. */
export function skipToDocument(reader: XmlReader): boolean {
  const { nodesLeft } = reader;
  let at: number;
  do {
    at = reader.at;
    readMisc(reader, true);
  } while (reader.skip(BYTE_ORDER_MARK));
  if (reader.at >= reader.end) return false;
  if (seesDeclaration(reader)) return true;
  reader.at = at;
  reader.nodesLeft = nodesLeft;
  return true;
}

/** Reads up to the `<` of the root element. */
export function readProlog(reader: XmlReader): (Content | DoctypeNode)[] {
  skipDeclaration(reader);
  let prolog: (Content | DoctypeNode)[] = readMisc(reader);
  if (reader.sees('<!DOCTYPE')) prolog = prolog.concat(readDoctype(reader, reader.dtd) ?? [], readMisc(reader));
  if (reader.sees('<') && !reader.sees('<!')) return prolog;
  if (reader.bytes.subarray(0, reader.end).every(isSpace)) throw reader.error('the input is empty', reader.at);
  if (reader.sees('{') || reader.sees('['))
    throw reader.error('this is not XML', reader.at, 'for JSON, set `from` to json');
  const look = reader.sees('<') ? undefined : lookAlikeAt(reader.bytes, reader.at, reader.end);
  throw look === undefined ? reader.expected('the root element') : reader.error(look.message, reader.at, look.hint);
}

/** Reads all that follows the root element. */
export function readEpilog(reader: XmlReader): Content[] {
  const epilog = readMisc(reader, true);
  if (reader.at >= reader.end) return epilog;
  if (reader.sees('</')) throw reader.error('an end tag has no start tag', reader.at);
  if (seesDeclaration(reader))
    throw reader.error('an XML declaration stands only at the start', reader.at, SEQUENCE_HINT);
  const isElement = reader.sees('<') && !reader.sees('<!');
  const isDocument = isElement || reader.sees('<!DOCTYPE') || reader.sees(`${BYTE_ORDER_MARK}<`);
  const message = isElement ? 'a document has only one root element' : 'there is more after the root element';
  throw reader.error(message, reader.at, isDocument ? SEQUENCE_HINT : undefined);
}

function blankOf(reader: XmlReader, start: number): StringNode {
  const isLineFeed = reader.at === start + 1 && reader.bytes[start] === LINE_FEED;
  return isLineFeed ? indentNode(indentOf(0, false)) : stringNode(reader.textOf(start, reader.at));
}

function readMisc(reader: XmlReader, stopsAtDeclaration = false): Content[] {
  const nodes: Content[] = [];
  for (;;) {
    const start = reader.at;
    if (reader.skipSpace()) nodes.push(blankOf(reader, start));
    else if (reader.sees('<!--')) nodes.push(reader.readComment());
    else if (reader.sees('<?') && !(stopsAtDeclaration && seesDeclaration(reader)))
      nodes.push(reader.readInstruction());
    else return nodes;
    if (--reader.nodesLeft < 0) throw reader.overLimit('nodes');
  }
}
