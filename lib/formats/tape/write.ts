// The fast way to a result: straight from the tape, for the formats and options that most conversions have.
import { isCompact, JsonWriter } from '../../json/writer.ts';
import { maxResultBytes } from '../../tree/limits.ts';
import { ROOT, Type } from '../../tree/tape/entry.ts';
import type { Tape } from '../../tree/tape/tape.ts';
import { hasDialect } from '../../xml/dialect-writer.ts';
import { CODECS } from '../codecs.ts';
import { mappingOf } from '../mapping/spelling.ts';
import type { Codec, CodecOptions } from '../options.ts';
import { writeXmlWith } from '../write-xml.ts';
import { JsonTapeToJson } from './json-to-json.ts';
import { JsonTapeToXml } from './json-to-xml.ts';
import { XmlTapeToJson } from './xml-to-json.ts';
import { XmlTapeToXml } from './xml-to-xml.ts';

/** Gives no bytes if the tape's names were renumbered meanwhile. */
export type TapeWriter = () => Buffer | undefined;

/** The function that writes a tape, with what has been replaced on it by then; `undefined` if only nodes will do. */
export function tapeWriterFor(tape: Tape, codec: Codec, options: CodecOptions): TapeWriter | undefined {
  const write = tape.needsNodes ? undefined : writerOf(tape, codec, options);
  return (
    write &&
    (() => {
      const bytes = write(tape, options);
      return tape.knowsNames ? bytes : undefined;
    })
  );
}

function writerOf(tape: Tape, codec: Codec, { json, xml }: CodecOptions): typeof asJson | undefined {
  const isXml = tape.type(ROOT) === Type.Document;
  if (codec === CODECS.json)
    return isCompact(json) && !json.sortKeys && (!isXml || mappingOf(xml).isDefault) ? asJson : undefined;
  if (codec !== CODECS.xml || hasDialect(xml) || xml.indent || xml.prefix || xml.selfClose === false) return undefined;
  return isXml || typeof xml.namespaces !== 'object' ? asXml : undefined;
}

function asJson(tape: Tape, { json, limits }: CodecOptions): Buffer {
  const writer = new JsonWriter(json, maxResultBytes(limits));
  writer.out.expect(tape.source.length);
  if (tape.type(ROOT) === Type.Document) new XmlTapeToJson(tape, writer).object(ROOT);
  else new JsonTapeToJson(tape, writer).node(ROOT);
  // The comma after the last value.
  writer.out.length--;
  return writer.out.finish();
}

function asXml(tape: Tape, options: CodecOptions): Buffer {
  const isXml = tape.type(ROOT) === Type.Document;
  return writeXmlWith(options, (target) => {
    target.writer.out.expect(tape.source.length * (isXml ? 1 : 2));
    if (isXml) new XmlTapeToXml(tape, target).document();
    else new JsonTapeToXml(tape, target).document(options.xml.root);
  });
}
