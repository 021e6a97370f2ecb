// The steps of one output, in their order: each, when, view, map, output schema, encode.
import { invalidOption } from '../formats/check-options.ts';
import { CODECS, holdsDocuments } from '../formats/codecs.ts';
import { ATTRIBUTE_PREFIX, TEXT_KEY } from '../formats/mapping/json-form.ts';
import { apartFrom } from '../formats/mapping/type-names.ts';
import type { Codec, EncodeOptions } from '../formats/options.ts';
import { createNoRecordsError, PathObserver } from '../formats/records/path-observer.ts';
import type { RecordStep } from '../formats/records/pieces.ts';
import type { Expression, Scope } from '../map/index.ts';
import { checkSignal } from '../policy/context.ts';
import type { Viewers } from '../policy/engine.ts';
import type { Context } from '../policy/types.ts';
import { NOTHING } from '../tree/build.ts';
import { TreeshiftError } from '../tree/error.ts';
import { rootOf } from '../tree/inspect.ts';
import { Kind } from '../tree/kind.ts';
import type { Limits } from '../tree/limits.ts';
import type { Node } from '../tree/nodes.ts';
import type { Admitted } from './admit.ts';
import { markRecords } from './each/mark.ts';
import { standalone } from './each/standalone.ts';
import { documentAround, type FoundRecord, findRecords, parentOf } from './each/surroundings.ts';
import { ResultWriter } from './result-writer.ts';
import { type RoutedOutput, RouteStatus } from './routing.ts';

/** An output, or what a call asks for in place of one. */
export interface Target extends Omit<EncodeOptions, 'limits'>, Omit<RoutedOutput, 'to'> {
  readonly context?: Context;
  /** Is told of each result of `each` as it is made, and may throw. */
  readonly onResult?: () => void;
}

/** A result, or in a stream the next bytes of one. */
export interface Part {
  readonly bytes: Buffer;
  /** Under `each`, its record's `$index`. */
  readonly index?: number;
}

export interface RendererSettings extends Pick<Viewers, 'view' | 'require' | 'maskDecoded'> {
  /** The format of the results. */
  readonly codec: Codec;
  readonly limits: Limits;
  /** What `$millis()` gives. */
  readonly now: number;
  readonly allowNoRecords: boolean;
  /** Whether the input is NDJSON or a sequence. */
  readonly isLines: boolean;
}

/** Without a `to`, results have the input's format, unless a schema describes another. A sequence gives NDJSON. */
export function defaultCodecOf({ schema }: Target, input: Codec): Codec {
  if (schema?.kind === 'xsd') return CODECS.xml;
  if (holdsDocuments(input)) return CODECS.ndjson;
  return schema === undefined ? input : CODECS.json;
}

export class Renderer {
  readonly target: Target;
  readonly writer: ResultWriter;
  /** Whether the output has no `when`, or that has held. */
  isRouted: boolean;
  /** How many records it has processed, with or without a result. */
  recordCount = 0;
  private readonly view: (tree: Node) => Node;
  private readonly require: Viewers['require'];
  private readonly maskDecoded: Viewers['maskDecoded'];
  private readonly scope: Scope;
  private readonly syntax: 'json' | 'xml';
  private readonly allowNoRecords: boolean;
  /** Whether each item of a list that the map gives is written as a line. */
  private readonly splitsList: boolean;

  constructor(target: Target, settings: RendererSettings) {
    const { view, require, maskDecoded, codec, limits, now, allowNoRecords, isLines } = settings;
    const { name: output, context: { tenant, locale, signal } = {}, when } = target;
    this.target = target;
    this.writer = new ResultWriter(target, codec, limits);
    this.isRouted = when === undefined;
    this.allowNoRecords = allowNoRecords;
    this.splitsList = codec === CODECS.ndjson && !isLines && target.each === undefined;
    this.view = view;
    this.require = require;
    this.maskDecoded = maskDecoded;
    this.scope = { context: { tenant, output, locale }, now, limits, signal, excess: { steps: 0 } };
    this.syntax = codec === CODECS.xml || codec === CODECS.jsonml ? 'xml' : 'json';
  }

  /** Whether `when` holds of a whole document. */
  routes(document: Admitted, scope: Scope = this.scope): boolean {
    const holds = this.target.when?.test(this.prepareWhenInput(document.shaped()), scope) ?? true;
    this.isRouted ||= holds;
    if (!holds) this.require?.(document.shaped());
    return holds;
  }

  private prepareWhenInput(tree: Node): Node {
    return this.target.prepareWhenInput?.(tree) ?? tree;
  }

  /** The tree of a whole document's result, which is `NOTHING` if there is none. */
  present(document: Admitted, scope: Scope = this.scope): Node {
    if (!this.routes(document, scope)) return NOTHING;
    const { map } = this.target;
    const view = this.view(map === undefined && this.syntax === 'xml' ? document.tree : document.shaped());
    const isMapped = map !== undefined && view !== NOTHING;
    const result = isMapped ? this.mapped(map, view, scope) : view;
    const isEmpty = result === NOTHING || (this.splitsList && result.kind === Kind.List && result.items.length === 0);
    document.tracker?.addDocument(isMapped && isEmpty ? RouteStatus.Unmapped : RouteStatus.Routed);
    return result;
  }

  private mapped(map: Expression, input: Node, scope: Scope): Node {
    const { attributePrefix = ATTRIBUTE_PREFIX, textKey = TEXT_KEY } = this.target.xml ?? {};
    const isXml = input.kind === Kind.Document || input.kind === Kind.Element;
    // The `@` and `#text` of an element that is passed on would be written as names.
    if (isXml && this.syntax === 'xml' && (attributePrefix !== ATTRIBUTE_PREFIX || textKey !== TEXT_KEY)) {
      throw invalidOption(
        'a map from XML to XML cannot take xml.attributePrefix or xml.textKey',
        'write @ and #text in it',
      );
    }
    return map.evaluate(input, { ...scope, maskDecoded: this.maskDecoded }, this.syntax) ?? NOTHING;
  }

  /** The results of a document's records. With no path, a line of NDJSON or a document that is no list is its own. */
  *records(document: Admitted, steps: readonly RecordStep[], isLine: boolean): Generator<Part> {
    if (steps.length > 0 || (!isLine && document.tree.kind === Kind.List)) {
      const observer = new PathObserver(steps);
      yield* this.renderRecords(document, steps, { observer });
      if (this.checkRecordPath(observer, () => document.declares(steps))) document.tracker?.acceptRecordPath();
      return;
    }
    const index = this.recordCount++;
    yield* this.resultOf(index, () => this.present(document, { ...this.scope, index }));
  }

  /**
   * The document is viewed as a whole, so that a record is masked just as it is there. For a batch of a stream,
   * `newCount` says how many of its records are new; those before them only stand in for earlier ones.
   */
  *renderRecords(
    document: Admitted,
    steps: readonly RecordStep[],
    { observer, newCount }: { observer?: PathObserver; newCount?: number },
  ): Generator<Part> {
    const { each, map, xml } = this.target;
    // Without `each`, `when` is about the document.
    const when = each && this.target.when;
    const input = (when ?? map) === undefined && this.syntax === 'xml' ? document.tree : document.shaped();
    const { tree, count } = markRecords(input, steps, { observer });
    const oldCount = count - (newCount ?? count);
    const firstIndex = this.recordCount - oldCount;
    this.recordCount = firstIndex + count;
    const scopeOf = (record: FoundRecord): Scope => ({
      ...this.scope,
      index: firstIndex + record.number,
      parent: () => parentOf(record),
      root: () => documentAround(record),
    });

    const holds = (record: FoundRecord): boolean =>
      record.number >= oldCount &&
      inRecord(firstIndex + record.number, () => when?.test(record.node, scopeOf(record)) === true);
    const matches = when && findRecords(this.prepareWhenInput(tree)).map(holds);
    this.isRouted ||= matches?.includes(true) === true;
    const isSkipped = (number: number): boolean => number < oldCount || matches?.[number] === false;
    const unmapped = new Set<number>();
    const marked = matches?.includes(false) ? markRecords(input, steps, { isSkipped }).tree : tree;
    // Of a whole document that the output does not take, only `required` is checked. A stream cannot know that yet.
    const needsView = this.isRouted || newCount !== undefined;
    if (!needsView) this.require?.(input);

    for (const record of needsView ? findRecords(this.view(marked)) : []) {
      if (isSkipped(record.number)) continue;
      yield* this.resultOf(firstIndex + record.number, () => {
        const isXml = this.syntax === 'xml';
        if (map === undefined && isXml) return standalone(record, xml?.root);
        if (map === undefined) return this.writer.valueOf(apartFrom(record.holder?.declarations ?? [], record.node));
        const input = isXml && record.node.kind === Kind.Element ? standalone(record, undefined) : record.node;
        const result = this.mapped(map, input, scopeOf(record));
        if (result === NOTHING) unmapped.add(record.number);
        return result;
      });
    }

    const getStatus = (number: number): RouteStatus =>
      isSkipped(number) ? RouteStatus.Filtered : unmapped.has(number) ? RouteStatus.Unmapped : RouteStatus.Routed;
    document.tracker?.addRecords(
      steps,
      newCount === undefined ? 0 : firstIndex + oldCount,
      Array.from({ length: count - oldCount }, (_, index) => getStatus(oldCount + index)),
    );
  }

  private *resultOf(index: number, make: () => Node): Generator<Part> {
    checkSignal(this.scope.signal);
    const bytes = inRecord(index, () => {
      const tree = make();
      return rootOf(tree) === undefined ? undefined : this.writer.writeRecord(tree);
    });
    if (bytes === undefined) return;
    this.target.onResult?.();
    yield { bytes, index };
  }

  /**
   * At the end of a document: whether the path has found records, or the document validly has none. Otherwise it throws
   * `missing_field`, except for an output with a `when`, which may get documents of another kind.
   */
  checkRecordPath(observer: PathObserver, isDeclared?: () => boolean): boolean {
    const { each, when } = this.target;
    const key = each ? 'each' : 'records';
    observer.checkReachable(key);
    if (observer.recordCount > 0 || observer.isEmpty || this.allowNoRecords || isDeclared?.()) return true;
    if (when === undefined) throw createNoRecordsError(key);
    if (each === undefined) this.isRouted = false;
    return false;
  }
}

function inRecord<T>(index: number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof TreeshiftError) error.message += `, in record ${index + 1}`;
    throw error;
  }
}
