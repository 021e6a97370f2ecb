import { exactUtf8 } from '../tree/byte-writer.ts';
import { withinEngineLimits } from '../tree/error.ts';
import { isNode, rootOf } from '../tree/inspect.ts';
import { Kind } from '../tree/kind.ts';
import type { Node } from '../tree/nodes.ts';
import { recycle } from '../tree/source.ts';
import { treeOf } from '../tree/tape/nodes.ts';
import type { Tape } from '../tree/tape/tape.ts';
import { checkKeys, codecOptionsOf, invalidOption } from './check-options.ts';
import { CODECS, codecOf, codecToWrite, scanJson, scanXml } from './codecs.ts';
import { asBuffer, detectSyntax, givenInput } from './input/read-input.ts';
import type { Codec, CodecOptions, DecodeOptions, EncodeOptions } from './options.ts';

const DECODE_KEYS: readonly (keyof DecodeOptions)[] = ['from', 'charset', 'json', 'xml', 'limits'];
const ENCODE_KEYS: readonly (keyof EncodeOptions)[] = ['to', 'json', 'xml', 'limits'];

export interface Decoded {
  readonly tree: Node;
  readonly codec: Codec;
}

/** JSON or XML that has been read, and of which no nodes are made until `tree` is asked for. */
export class Scanned implements Decoded {
  declare readonly codec: Codec;
  /** There until the tree is made. */
  declare tape: Tape | undefined;
  #tree: Node | undefined;

  constructor(codec: Codec, tape: Tape) {
    this.codec = codec;
    this.tape = tape;
  }

  get tree(): Node {
    const { tape } = this;
    this.tape = undefined;
    this.#tree ??= withinEngineLimits(() => treeOf(tape as Tape));
    return this.#tree;
  }
}

function opened(input: Uint8Array | string, options: DecodeOptions): [Codec, Buffer | string, CodecOptions] {
  checkKeys(options, DECODE_KEYS, 'the options');
  const codecOptions = codecOptionsOf(options);
  const data = givenInput(input, codecOptions.limits);
  return [codecOf(options.from ?? detectSyntax(data)), data, codecOptions];
}

function decodedBy(codec: Codec, data: Buffer | string, options: CodecOptions): Decoded {
  const tree = withinEngineLimits(() => codec.decode(data, options));
  if (!isNode(tree)) throw invalidOption("a codec's decode must return a node", 'build it with `nodes`');
  return { tree, codec };
}

/** Like `decode`, and also says which format it was. */
export function decodeInput(input: Uint8Array | string, options: DecodeOptions = {}): Decoded {
  return decodedBy(...opened(input, options));
}

/** Has `use` work on the input. That is a `Scanned`, good only meanwhile, if a tape is wanted and the format has one. */
export function withInput<T>(
  input: Uint8Array | string,
  options: DecodeOptions,
  wantsTape: boolean,
  use: (decoded: Decoded) => T,
): T {
  const [codec, data, codecOptions] = opened(input, options);
  const scan = codec === CODECS.xml ? scanXml : codec === CODECS.json ? scanJson : undefined;
  if (scan === undefined || !wantsTape) return use(decodedBy(codec, data, codecOptions));
  const tape = withinEngineLimits(() => scan(data, codecOptions));
  const scanned = new Scanned(codec, tape);
  try {
    return use(scanned);
  } finally {
    tape.release();
    // A tree may have reached the caller's own code, which can keep it.
    if (scanned.tape !== undefined) recycle(tape.source);
  }
}

/** Reads a document into the tree. The tree keeps a copy of the bytes, so the caller's may be reused. */
export function decode(input: Uint8Array | string, options?: DecodeOptions): Node {
  return decodeInput(input, options).tree;
}

/** Writes a tree or a view, as UTF-8 unless `xml.encoding` says otherwise. A view of which nothing is left is no bytes. */
export function encode(tree: Node, options: EncodeOptions = {}): Buffer {
  checkKeys(options, ENCODE_KEYS, 'the options');
  const codecOptions = codecOptionsOf(options);
  if (!isNode(tree)) throw invalidOption('encode takes a node of the tree', 'for a value of your own, use marshal');
  const codec = codecToWrite(
    options.to ?? (tree.kind === Kind.Document || tree.kind === Kind.Element ? 'xml' : 'json'),
  );
  if (rootOf(tree) === undefined) return Buffer.alloc(0);
  const bytes: Uint8Array | string = withinEngineLimits(() => codec.encode(tree, codecOptions));
  if (typeof bytes === 'string') return exactUtf8(bytes);
  if (!ArrayBuffer.isView(bytes)) throw invalidOption("a codec's encode must return a Uint8Array");
  return asBuffer(bytes);
}
