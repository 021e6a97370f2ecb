// The built-in formats, by name.
import { JsonReader } from '../json/reader.ts';
import { beneath } from '../tree/error.ts';
import { type DocumentNode, ListNode, type Node } from '../tree/nodes.ts';
import { reusedSourceOf, type Source } from '../tree/source.ts';
import type { Tape } from '../tree/tape/tape.ts';
import { readXmlDocument, scanXmlDocument } from '../xml/document.ts';
import { encodingNamed, UTF8 } from '../xml/encodings.ts';
import { didYouMean, invalidOption } from './check-options.ts';
import type { Syntax } from './input/charset.ts';
import { readInput } from './input/read-input.ts';
import { fromJsonMl, toJsonMl } from './jsonml.ts';
import type { Codec, CodecOptions, FormatName, InputFormatName, XmlOptions } from './options.ts';
import { readSequence, SequenceReader } from './records/sequence.ts';
import { fromW3cXml, writeW3cXml } from './w3c-xml.ts';
import { writeJson, writeNdjson } from './write-json.ts';
import { writeXml } from './write-xml.ts';

export function scanJson(input: Uint8Array | string, options: CodecOptions): Tape {
  const scan = (source: Source): Tape => new JsonReader(source, options.json, options.limits).scanDocument();
  return readInput(input, 'json', options, scan, reusedSourceOf);
}

export function scanXml(input: Uint8Array | string, options: CodecOptions): Tape {
  const scan = (source: Source): Tape => scanXmlDocument(source, options.limits, options.xml);
  return readInput(input, 'xml', options, scan, reusedSourceOf);
}

function readJson(input: Uint8Array | string, options: CodecOptions): Node {
  return readInput(input, 'json', options, (source) =>
    new JsonReader(source, options.json, options.limits).readDocument(),
  );
}

function readXml(input: Uint8Array | string, options: CodecOptions): DocumentNode {
  return readInput(input, 'xml', options, (source) => readXmlDocument(source, options.limits, options.xml));
}

function readNdjson(input: Uint8Array | string, options: CodecOptions): ListNode {
  return readInput(input, 'json', options, (source) => {
    const reader = new JsonReader(source, options.json, options.limits);
    const lines: Node[] = [];
    try {
      while (reader.at < reader.end) {
        const line = reader.readLine();
        if (line !== undefined) lines.push(line);
      }
    } catch (error) {
      throw beneath(error, lines.length);
    }
    return new ListNode(lines);
  });
}

const JSON_FILE = { contentType: 'application/json', extension: 'json' };
const XML_FILE = { contentType: 'application/xml', extension: 'xml' };

function sequenceCodec(syntax: Syntax): Required<Codec> {
  return {
    name: `${syntax}-seq`,
    ...(syntax === 'xml' ? XML_FILE : JSON_FILE),
    decode: (input, options) =>
      readInput(input, syntax, options, (source, charset) =>
        readSequence(new SequenceReader(syntax, options, source, charset)),
      ),
    encode: refuseToWriteSequence,
  };
}

function refuseToWriteSequence(): never {
  throw invalidOption('json-seq and xml-seq are only read', 'set `to` to ndjson, which is a sequence too');
}

export const CODECS: Readonly<Record<InputFormatName, Required<Codec>>> = {
  json: { name: 'json', ...JSON_FILE, decode: readJson, encode: writeJson },
  xml: { name: 'xml', ...XML_FILE, decode: readXml, encode: writeXml },
  ndjson: {
    name: 'ndjson',
    contentType: 'application/x-ndjson',
    extension: 'ndjson',
    decode: readNdjson,
    encode: writeNdjson,
  },
  jsonml: {
    name: 'jsonml',
    ...JSON_FILE,
    decode: (input, options) => fromJsonMl(readJson(input, options)),
    encode: (tree, options) => writeJson(toJsonMl(tree, options), options),
  },
  'w3c-xml': {
    name: 'w3c-xml',
    ...XML_FILE,
    decode: (input, options) => fromW3cXml(readXml(input, options), options.json),
    encode: writeW3cXml,
  },
  'json-seq': sequenceCodec('json'),
  'xml-seq': sequenceCodec('xml'),
};

export const FORMAT_NAMES = ['json', 'xml', 'ndjson', 'jsonml', 'w3c-xml'] as const satisfies readonly FormatName[];

export const INPUT_FORMAT_NAMES = [...FORMAT_NAMES, 'json-seq', 'xml-seq'] as const;

/** What the documents of a sequence are written in. `undefined` for any other format. */
export function sequenceSyntaxOf(codec: Codec): Syntax | undefined {
  return codec === CODECS['json-seq'] ? 'json' : codec === CODECS['xml-seq'] ? 'xml' : undefined;
}

/** Whether a format is read as a list of documents, each with a `$` of its own: NDJSON and the sequences. */
export function holdsDocuments(format: InputFormatName | Codec | undefined): boolean {
  const codec = format === undefined ? CODECS.json : codecOf(format);
  return codec === CODECS.ndjson || sequenceSyntaxOf(codec) !== undefined;
}

/** The name of the encoding that a format is written in with these options, unless that is UTF-8. */
export function otherEncodingOf(format: string, xml: XmlOptions | undefined): string | undefined {
  const encoding = format === 'xml' || format === 'w3c-xml' ? encodingNamed(xml?.encoding) : UTF8;
  return encoding === UTF8 ? undefined : encoding?.name;
}

export function contentTypeOf(format: FormatName, xml: XmlOptions | undefined): string {
  const charset = otherEncodingOf(format, xml);
  return CODECS[format].contentType + (charset === undefined ? '' : `; charset=${charset}`);
}

/** The codec for a `to`. */
export function codecToWrite(format: FormatName | Codec): Codec {
  const codec = codecOf(format, FORMAT_NAMES);
  return sequenceSyntaxOf(codec) === undefined ? codec : refuseToWriteSequence();
}

export function codecOf(format: InputFormatName): Required<Codec>;
export function codecOf(format: InputFormatName | Codec, offered?: readonly string[]): Codec;
export function codecOf(format: InputFormatName | Codec, offered: readonly string[] = INPUT_FORMAT_NAMES): Codec {
  if (typeof format === 'string') {
    if (Object.hasOwn(CODECS, format)) return CODECS[format];
    // The name may come from a message, so it is not repeated.
    throw invalidOption(`a format must be one of ${offered.join(', ')}`, didYouMean(format, offered));
  }
  if (typeof format?.decode === 'function' && typeof format.encode === 'function') return format;
  throw invalidOption('a format must be a name, or a codec with `decode` and `encode`');
}
