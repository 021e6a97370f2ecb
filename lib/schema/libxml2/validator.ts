// Validation by an XSD. A policy holds its schema's files, never the compiled schema: that is looked up for each
// document, and compiled again if it was freed to make room.
import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import { asBuffer } from '../../formats/input/read-input.ts';
import type { XmlOptions } from '../../formats/options.ts';
import { writeXml } from '../../formats/write-xml.ts';
import { TreeshiftError, withinEngineLimits } from '../../tree/error.ts';
import { rootOf } from '../../tree/inspect.ts';
import { DEFAULT_LIMITS, type Limits } from '../../tree/limits.ts';
import { XML_NAMESPACE } from '../../tree/namespaces.ts';
import type { ElementNode, Node } from '../../tree/nodes.ts';
import { sourceOf } from '../../tree/source.ts';
import { readXmlDocument } from '../../xml/document.ts';
import { brokenSchema, type SchemaFiles, tooLarge } from '../files.ts';
import type { Schema } from '../types.ts';
import { type Compiled, currentEngine, type Engine, type Fault } from './engine.ts';
import { explainFault } from './explain.ts';
import { sourcesOf, XSD_NAMESPACE } from './sources.ts';
import { type Vocabulary, vocabularyOf } from './vocabulary.ts';

interface Entry extends Compiled {
  readonly sourceBytes: number;
  vocabulary?: Vocabulary;
}

export const MAX_COMPILED = 128;
const MAX_SOURCE_BYTES = 32 * 2 ** 20;

/** The tree has passed the caller's limits. */
const NO_LIMITS: Limits = { ...DEFAULT_LIMITS, bytes: 2 ** 28, depth: Infinity, nodes: 2 ** 30 };

/** By the hash of their files, in the order of their use. */
const caches = new WeakMap<Engine, Map<string, Entry>>();

function hashOf({ main, contents }: SchemaFiles): string {
  const hash = createHash('sha256');
  // Names count from the main file's folder, so that tenants with a copy each share one compiled schema.
  for (const [file, content] of contents) {
    hash.update(`${posix.relative(`/${posix.dirname(main)}`, `/${file}`)}\0${file === main}${content.length}\0`);
    hash.update(content);
  }
  return hash.digest('base64');
}

function compile(engine: Engine, files: SchemaFiles): Entry {
  const { byUrl, urls } = sourcesOf(files);
  const outcome = engine.compile(urls.get(files.main) as string, byUrl);
  if (outcome === 'exhausted') throw tooLarge(files.main);
  if ('schema' in outcome) {
    return { ...outcome, sourceBytes: [...byUrl.values()].reduce((sum, { length }) => sum + length, 0) };
  }
  const fileAt = (url: string | undefined): string => [...urls].find((pair) => pair[1] === url)?.[0] ?? files.main;
  const reason = outcome.message.replaceAll(`{${XSD_NAMESPACE}}`, 'xs:').replace(/store:\/\d+/g, fileAt);
  const place = { file: fileAt(outcome.url), line: outcome.line || undefined };
  const hint = reason.includes(`{${XML_NAMESPACE}}`)
    ? `import ${XML_NAMESPACE} with schemaLocation="xml.xsd", and save http://www.w3.org/2001/xml.xsd beside the schema`
    : undefined;
  throw brokenSchema(place, `the schema is not valid XSD 1.0${reason && `: ${reason}`}`, hint);
}

function obtain(engine: Engine, hash: string, files: SchemaFiles): Entry {
  const cache = caches.getOrInsertComputed(engine, () => new Map<string, Entry>());
  const known = cache.get(hash);
  const entry = known ?? compile(engine, files);
  cache.delete(hash);
  if (known === undefined) makeRoom(engine, cache, entry.sourceBytes);
  cache.set(hash, entry);
  return entry;
}

function makeRoom(engine: Engine, cache: Map<string, Entry>, addedBytes: number): void {
  let bytes = [...cache.values()].reduce((sum, entry) => sum + entry.sourceBytes, addedBytes);
  for (const [hash, entry] of cache) {
    if (cache.size < MAX_COMPILED && bytes <= MAX_SOURCE_BYTES) return;
    cache.delete(hash);
    engine.free(entry);
    bytes -= entry.sourceBytes;
  }
}

/** The root element alone, by the options that decide what it holds. */
function written(root: Node, options: XmlOptions = {}): Buffer {
  const { attributePrefix, invalidChars, item, namespaces, textKey } = options;
  const xml = { attributePrefix, invalidChars, item, namespaces, textKey, null: options.null, root: options.root };
  return withinEngineLimits(() => writeXml(root, { json: {}, xml, limits: NO_LIMITS }));
}

/** Compiles the schema, so that a broken one fails here and not on a document. */
export function xsdValidator(files: SchemaFiles): Schema['validate'] {
  const hash = hashOf(files);
  obtain(currentEngine(), hash, files);

  const errorOf = (fault: Fault, bytes: Uint8Array, entry: Entry): TreeshiftError => {
    entry.vocabulary ??= vocabularyOf(files);
    // Read again, because the fault's path counts the elements as they were written.
    const document = withinEngineLimits(() => readXmlDocument(sourceOf(withoutMark(bytes)), NO_LIMITS));
    return explainFault(fault, rootOf(document) as ElementNode, entry.vocabulary);
  };

  return (tree, given, options) => {
    const root = rootOf(tree);
    if (root === undefined) return;
    const engine = currentEngine();
    const entry = obtain(engine, hash, files);
    // libxml2 never sees a DOCTYPE: the tree has its entities and defaults, within our own limits.
    let bytes = given === undefined || asBuffer(given).includes('<!DOCTYPE') ? written(root, options?.xml) : given;
    let outcome = engine.validate(entry, bytes);
    if (outcome === 'unread' && bytes === given) {
      // Our reader may have been told to repair them.
      bytes = written(root, options?.xml);
      outcome = engine.validate(entry, bytes);
    }
    if (outcome === 'valid') return;
    if (typeof outcome === 'object') throw errorOf(outcome, bytes, entry);
    throw new TreeshiftError('limit', 'the document is too large, or nested too deeply, for the XSD validator');
  };
}

function withoutMark(bytes: Uint8Array): Uint8Array {
  return bytes[0] === 0xef ? bytes.subarray(3) : bytes;
}
