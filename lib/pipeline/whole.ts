// A document that is in memory, from its tree to the results of any number of outputs.
import { CODECS, codecToWrite, holdsDocuments } from '../formats/codecs.ts';
import { type Decoded, Scanned } from '../formats/convert.ts';
import type { Codec } from '../formats/options.ts';
import { checkSignal } from '../policy/context.ts';
import { engineOf, type Viewers } from '../policy/engine.ts';
import { recordStepsOf } from '../policy/paths/records.ts';
import { stepsOf } from '../policy/steps.ts';
import type { Policy } from '../policy/types.ts';
import type { Schema } from '../schema/index.ts';
import { NOTHING } from '../tree/build.ts';
import { beneath, TreeshiftError, withinEngineLimits } from '../tree/error.ts';
import { type Limits, maxResultBytes } from '../tree/limits.ts';
import { ListNode, type Node } from '../tree/nodes.ts';
import type { Tape } from '../tree/tape/tape.ts';
import { type Admitted, admit } from './admit.ts';
import { resultFromTape } from './from-tape.ts';
import { withoutRecordsPath, withRecordsAsList } from './records-shape.ts';
import { defaultCodecOf, type Part, Renderer, type Target } from './renderer.ts';
import { RouteTracker, type RoutingOptions } from './routing.ts';

export interface WholeSettings {
  readonly policy: Policy | undefined;
  readonly limits: Limits;
  /** Of the input. Default: the policy's. */
  readonly schemas?: readonly Schema[];
  /** What `$millis()` gives. Default: the time of the call. */
  readonly now?: number;
  /** The names of a `records` path, for results that are to have the shape that a stream gives them. */
  readonly records?: readonly string[];
  /** Accepts a document without records, even if the policy does not. */
  readonly allowNoRecords?: boolean;
  /** From `resolveRouting`, for the outputs that will be rendered. Without it, `checkRouted` checks nothing. */
  readonly routing?: RoutingOptions;
}

export interface Outcome {
  readonly codec: Codec;
  /** Whether the output has no `when`, or that held. */
  readonly isRouted: boolean;
  /** One, which may be empty; or under `each` one for each result. */
  readonly parts: readonly Part[];
}

const BUILT_IN: readonly Codec[] = Object.values(CODECS);

const WITHOUT_VIEW: Viewers = { view: (tree) => tree, viewTape: () => true };

/** An error from one line of NDJSON points at that line, unless the call is at fault. */
export function aboutLine(error: unknown): unknown {
  if (error instanceof TreeshiftError && error.code !== 'invalid_context') error.pointer ??= '';
  return error;
}

function mapLines<T, R>(lines: readonly T[], work: (line: T) => R): R[] {
  return lines.map((line, index) => {
    try {
      return work(line);
    } catch (error) {
      throw beneath(aboutLine(error), index);
    }
  });
}

/** A decoded input that its schema has let in. Each line of NDJSON, or item of a sequence, is a document of its own. */
export class WholeInput {
  declare private readonly input: Decoded;
  declare private readonly settings: WholeSettings;
  declare private readonly schemas: readonly Schema[];
  declare private readonly now: number;
  declare private readonly isLines: boolean;
  private admitted: readonly Admitted[] | undefined = undefined;

  constructor(input: Decoded, settings: WholeSettings) {
    const { schemas = stepsOf(settings.policy).schemas, now = Date.now() } = settings;
    this.input = input;
    this.settings = settings;
    this.schemas = schemas;
    this.now = now;
    this.isLines = holdsDocuments(input.codec);
    if (this.isLines) this.admitted = mapLines((input.tree as ListNode).items, (line) => this.admitDocument(line));
    else if (schemas.length > 0 && !this.shapesTape()) this.admitted = [this.admitDocument(input.tree)];
  }

  private admitDocument(tree: Node): Admitted {
    const { routing } = this.settings;
    return admit(tree, this.schemas, routing && new RouteTracker(routing));
  }

  /** There is none unless the caller asked for one, or once nodes have been made. */
  private get tape(): Tape | undefined {
    return this.input instanceof Scanned ? this.input.tape : undefined;
  }

  private shapesTape(): boolean {
    const { tape, schemas } = this;
    const shapeTape = schemas.length === 1 ? schemas[0].shapeTape : undefined;
    return tape !== undefined && shapeTape !== undefined && withinEngineLimits(() => shapeTape(tape));
  }

  private get documents(): readonly Admitted[] {
    this.admitted ??= [this.admitDocument(this.input.tree)];
    return this.admitted;
  }

  render(target: Target): Outcome {
    const {
      tape,
      schemas,
      settings: { limits },
    } = this;
    const codec = this.codecOf(target);
    const viewers = this.viewersOf(target);
    const { viewTape } = viewers;
    const bytes =
      tape && resultFromTape(tape, target, { viewTape, shapeTape: schemas.at(0)?.shapeTape, codec, limits });
    if (bytes !== undefined) return { codec, isRouted: true, parts: [{ bytes }] };
    const renderer = this.rendererOf(target, viewers);
    const parts = this.partsOf(renderer);
    return { codec, isRouted: renderer.isRouted, parts: renderer.isRouted ? parts : [] };
  }

  /** After each output has been rendered once: throws `unrouted` for a document or record that got no result. */
  checkRouted(): void {
    if (this.settings.routing === undefined) return;
    const checkDocument = ({ tracker, tree }: Admitted): void => tracker?.checkRouted(tree);
    if (this.isLines) mapLines(this.documents, checkDocument);
    else checkDocument(this.documents[0]);
  }

  /** The tree of the result of an output without `each`, before any output schema. */
  present(target: Target): Node {
    return this.treeOf(this.rendererOf(target));
  }

  private codecOf(target: Target): Codec {
    return target.to === undefined ? defaultCodecOf(target, this.input.codec) : codecToWrite(target.to);
  }

  private viewersOf({ context, each }: Target): Viewers {
    const { policy, limits, records = [] } = this.settings;
    if (policy === undefined && context === undefined) return WITHOUT_VIEW;
    const base = engineOf(policy);
    const engine = this.isLines || each !== undefined ? withoutRecordsPath(base) : withRecordsAsList(base, records);
    return engine.viewersFor(context, { limits, isUnmixed: BUILT_IN.includes(this.input.codec) });
  }

  private rendererOf(target: Target, viewers = this.viewersOf(target)): Renderer {
    return new Renderer(target, {
      ...viewers,
      codec: this.codecOf(target),
      limits: this.settings.limits,
      now: this.now,
      isLines: this.isLines,
      allowNoRecords: this.settings.allowNoRecords || engineOf(this.settings.policy).policy.allowNoRecords === true,
    });
  }

  private partsOf(renderer: Renderer): Part[] {
    const { target, writer } = renderer;
    const { policy, records = [] } = this.settings;
    if (target.each !== undefined) return this.recordsOf(renderer, target.each);
    if (records.length === 0 || writer.codec !== CODECS.ndjson || target.map !== undefined) {
      const tree = this.treeOf(renderer);
      return renderer.isRouted ? [{ bytes: this.aboutInput(() => writer.write(tree), tree, target) }] : [];
    }
    // As from a stream, NDJSON gets only the records. `when` is still about the document.
    if (!renderer.routes(this.documents[0])) return [];
    const lines = this.recordsOf(renderer, recordStepsOf(records, engineOf(policy).policy));
    return [{ bytes: Buffer.concat(lines.map(({ bytes }) => bytes)) }];
  }

  private treeOf(renderer: Renderer): Node {
    if (!this.isLines) return renderer.present(this.documents[0]);
    const lines = mapLines(this.documents, (line) => {
      checkSignal(renderer.target.context?.signal);
      return renderer.present(line);
    });
    return new ListNode(lines.filter((line) => line !== NOTHING));
  }

  /** Once lines have been left out, an error's pointer into the result tells no line of the input. */
  private aboutInput(write: () => Buffer, tree: Node, { map }: Target): Buffer {
    try {
      return write();
    } catch (error) {
      const isAligned =
        !this.isLines || (map === undefined && (tree as ListNode).items.length === this.documents.length);
      if (!isAligned && error instanceof TreeshiftError) pointsIntoResult.add(error);
      throw error;
    }
  }

  private recordsOf(renderer: Renderer, steps: NonNullable<Target['each']>): Part[] {
    const most = maxResultBytes(this.settings.limits);
    const parts: Part[] = [];
    let bytes = 0;
    const gather = (document: Admitted): void => {
      for (const part of renderer.records(document, steps, this.isLines)) {
        bytes += part.bytes.length;
        if (bytes > most) throw tooManyBytes(most);
        parts.push(part);
      }
    };
    if (this.isLines) mapLines(this.documents, gather);
    else gather(this.documents[0]);
    return parts;
  }
}

export const pointsIntoResult = new WeakSet<TreeshiftError>();

export function tooManyBytes(most: number): TreeshiftError {
  return new TreeshiftError('limit', `the results of "each" come to more than the ${most} bytes that may be held`, {
    hint: 'send them to an s3 output, or stream them with --records',
  });
}
