// libxml2, through the C functions of libxml2-wasm. Its classes would share an instance, and so its readable files,
// with the rest of the program; they drop an error's code and arguments; and they find a path for every error, which
// takes quadratic time in a long list of bad elements.

import type loadModule from 'libxml2-wasm/lib/libxml2raw.mjs';
import { runInterruptibly } from '../../tree/deadline.ts';
import { TreeshiftError } from '../../tree/error.ts';
import { ValidatorLoadingError } from './loading-error.ts';

type Module = Awaited<ReturnType<typeof loadModule>>;

/** The first error of a run. Its texts can quote the document. */
export interface Fault {
  readonly code: number;
  readonly message: string;
  /** What was put into the message's blanks. */
  readonly parts: readonly (string | undefined)[];
  readonly url: string | undefined;
  readonly line: number;
  /** For each element on the way down from the root, its place among its parent's elements. */
  readonly path: readonly number[] | undefined;
}

/** Addresses in the engine's memory. A schema points into its document. */
export interface Compiled {
  readonly schema: number;
  readonly document: number;
}

// Offsets in the public structs xmlError, xmlNode and xmlSAXHandler, with pointers of 32 bits.
const ERROR = { code: 4, message: 8, level: 12, file: 16, line: 20, parts: [24, 28, 32], node: 48 };
const NODE = { type: 4, parent: 20, previous: 28 };
const HANDLER = { instruction: 76, comment: 80 };
const ELEMENT_NODE = 1;
const WARNING = 1;

// Bits of xmlParserOption.
const EXPAND_ENTITIES = 1 << 1;
const NO_NETWORK = 1 << 11;
const CDATA_AS_TEXT = 1 << 14;
const COMPACT = 1 << 16;
const HUGE = 1 << 19;
const IGNORE_ENCODING = 1 << 21;
const BIG_LINES = 1 << 22;
const NO_EXTERNAL_ENTITIES = 1 << 23;
const CLOSED = NO_NETWORK | NO_EXTERNAL_ENTITIES | IGNORE_ENCODING;

// The C stack has 64 KiB and ends where the heap starts. Nothing stops it from growing into libxml2's own tables.
const STACK_GUARD = { start: -60 * 1024, end: -56 * 1024 };

const NO_FILES: ReadonlyMap<string, Uint8Array> = new Map();

export class Engine {
  private readonly c: Module;
  private readonly onError: number;
  private readonly heapStart: number;
  private readonly untouchedGuard: Buffer;
  private fault: Fault | undefined = undefined;
  /** All that can be opened: the files of the one schema that is being compiled. */
  private files = NO_FILES;
  /** What is left to read of each open file. */
  private readonly opened: Uint8Array[] = [];

  constructor(c: Module) {
    this.c = c;
    this.heapStart = c._malloc(1);
    this.untouchedGuard = Buffer.from(this.stackGuard());
    c._xmlInitParser();
    this.onError = c.addFunction((_: number, error: number) => {
      if (this.fault === undefined && this.int(error + ERROR.level) > WARNING) this.fault = this.faultAt(error);
    }, 'vii');
    const open = (url: number): number => this.opened.push(this.files.get(c.UTF8ToString(url)) ?? new Uint8Array());
    const read = (handle: number, to: number, most: number): number => {
      const piece = this.opened[handle - 1].subarray(0, most);
      c.HEAPU8.set(piece, to);
      this.opened[handle - 1] = this.opened[handle - 1].subarray(piece.length);
      return piece.length;
    };
    // Every name is claimed and opened, if only as an empty file, so that libxml2 never tries a loader of its own.
    c._xmlRegisterInputCallbacks(
      c.addFunction(() => 1, 'ii'),
      c.addFunction(open, 'ii'),
      c.addFunction(read, 'iiii'),
      c.addFunction(() => 0, 'ii'),
    );
  }

  /** `files` are UTF-8, by the URLs that they call each other. */
  compile(main: string, files: ReadonlyMap<string, Uint8Array>): Compiled | Fault | 'exhausted' {
    const { c } = this;
    return this.run(files, () => {
      const document = this.parse(files.get(main) as Uint8Array, CLOSED | EXPAND_ENTITIES | BIG_LINES, main);
      if (document === 0) return this.failure();
      const context = c._xmlSchemaNewDocParserCtxt(document);
      c._xmlSchemaSetParserStructuredErrors(context, this.onError, 0);
      const schema = c._xmlSchemaParse(context);
      c._xmlSchemaFreeParserCtxt(context);
      if (schema !== 0) return { schema, document };
      c._xmlFreeDoc(document);
      return this.failure();
    });
  }

  free({ schema, document }: Compiled): void {
    this.c._xmlSchemaFree(schema);
    this.c._xmlFreeDoc(document);
  }

  /** `bytes` are UTF-8 without a DOCTYPE. `unread` means that they are not well formed, or over a limit. */
  validate({ schema }: Compiled, bytes: Uint8Array): Fault | 'valid' | 'unread' | 'exhausted' {
    const { c } = this;
    return this.run(NO_FILES, () => {
      const document = this.parse(bytes, CLOSED | CDATA_AS_TEXT | HUGE | COMPACT);
      if (document === 0) return 'unread';
      const context = c._xmlSchemaNewValidCtxt(schema);
      c._xmlSchemaSetValidStructuredErrors(context, this.onError, 0);
      // An interruption discards this engine: see `run`.
      const outcome = runInterruptibly(() => c._xmlSchemaValidateDoc(context, document));
      c._xmlSchemaFreeValidCtxt(context);
      c._xmlFreeDoc(document);
      return outcome === 0 ? 'valid' : this.failure();
    });
  }

  /** `exhausted` means that it ran out of memory or stack. Then its memory cannot be trusted, and it is replaced. */
  private run<T>(files: ReadonlyMap<string, Uint8Array>, work: () => T): T | 'exhausted' {
    this.files = files;
    try {
      const outcome = work();
      if (this.untouchedGuard.equals(this.stackGuard())) return outcome;
    } catch {
      // The C functions return their errors, so one of them was cut short.
    } finally {
      this.files = NO_FILES;
      this.opened.length = 0;
      this.fault = undefined;
    }
    replace(this);
    return 'exhausted';
  }

  private stackGuard(): Uint8Array {
    return this.c.HEAPU8.subarray(this.heapStart + STACK_GUARD.start, this.heapStart + STACK_GUARD.end);
  }

  private failure(): Fault {
    return this.fault ?? { code: 0, message: '', parts: [], url: undefined, line: 0, path: undefined };
  }

  private parse(bytes: Uint8Array, options: number, url = ''): number {
    const { c } = this;
    const name = Buffer.from(`${url}\0`);
    const at = c._malloc(bytes.length + name.length);
    if (at === 0) return 0;
    c.HEAPU8.set(bytes, at);
    c.HEAPU8.set(name, at + bytes.length);
    const context = c._xmlNewParserCtxt();
    c._xmlCtxtSetErrorHandler(context, this.onError, 0);
    // Comments and instructions cut a text into pieces, which the validator joins in quadratic time.
    for (const offset of Object.values(HANDLER)) c.HEAP32[(this.int(context) + offset) >>> 2] = 0;
    const document = c._xmlCtxtReadMemory(context, at, bytes.length, url === '' ? 0 : at + bytes.length, 0, options);
    c._xmlFreeParserCtxt(context);
    c._free(at);
    // What it could read past, such as a namespace that is no URI, is not what a validation fails on.
    if (document !== 0) this.fault = undefined;
    return document;
  }

  private int(address: number): number {
    return this.c.HEAP32[address >>> 2];
  }

  private text(address: number): string | undefined {
    return this.int(address) === 0 ? undefined : this.c.UTF8ToString(this.int(address));
  }

  private faultAt(error: number): Fault {
    const node = this.int(error + ERROR.node);
    return {
      code: this.int(error + ERROR.code),
      message: this.text(error + ERROR.message)?.trimEnd() ?? '',
      parts: ERROR.parts.map((offset) => this.text(error + offset)),
      url: this.text(error + ERROR.file),
      line: this.int(error + ERROR.line),
      path: node === 0 ? undefined : this.pathTo(node),
    };
  }

  private pathTo(node: number): number[] {
    const isElement = (at: number): boolean => this.int(at + NODE.type) === ELEMENT_NODE;
    const path: number[] = [];
    for (let at = node; at !== 0; at = this.int(at + NODE.parent)) {
      if (!isElement(at)) continue;
      let place = -1;
      for (let sibling = at; sibling !== 0; sibling = this.int(sibling + NODE.previous))
        if (isElement(sibling)) place++;
      path.push(place);
    }
    return path.reverse().slice(1);
  }
}

let engine: Engine | undefined;
let loading: Promise<void> | undefined;

/**
 * Under Node the module asks for its own URL, which a CommonJS bundle does not have, to reach files that it has no
 * use for here. It leaves that out in Electron's renderer, and looks only once, before it first waits.
 */
function startWithoutNode(start: typeof loadModule): Promise<Module> {
  const own = Object.getOwnPropertyDescriptor(process, 'type');
  Reflect.defineProperty(process, 'type', { value: 'renderer', configurable: true });
  try {
    return start();
  } finally {
    if (own === undefined) Reflect.deleteProperty(process, 'type');
    else Reflect.defineProperty(process, 'type', own);
  }
}

/** Loads libxml2, once. A policy that validates by an XSD can be compiled when this has finished. */
export function loadXsdValidator(): Promise<void> {
  loading ??= import('libxml2-wasm/lib/libxml2raw.mjs')
    .then((library) => startWithoutNode(library.default))
    .then(
      (module) => {
        engine = new Engine(module);
      },
      (error: unknown) => {
        loading = undefined;
        throw error;
      },
    );
  return loading;
}

function replace(broken: Engine): void {
  if (engine !== broken) return;
  engine = loading = undefined;
  // Whoever waits for the validator next tries again, and is told what failed.
  loadXsdValidator().catch(() => {});
}

export function currentEngine(): Engine {
  if (engine !== undefined) return engine;
  if (loading !== undefined) throw new ValidatorLoadingError(loading);
  throw new TreeshiftError('invalid_policy', 'validating by an XSD needs the validator, which is not loaded', {
    hint: "add `import 'treeshift/xsd'` to the program, or give the schema `validate: false`",
  });
}
