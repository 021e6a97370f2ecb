// The fields of a sample of which a reader gets more.
import { WholeInput } from '../../pipeline/whole.ts';
import { REDACTION } from '../../policy/definition/masks.ts';
import { engineOf } from '../../policy/engine.ts';
import type { Policy } from '../../policy/types.ts';
import { TreeshiftError } from '../../tree/error.ts';
import { Kind } from '../../tree/kind.ts';
import { type Candidate, deliveredOf } from '../delivery.ts';
import { tracesOf } from '../documents.ts';
import { ANY, pathTo, pointerTo, type Steps } from '../places.ts';
import { suspectsOf } from '../suspects/suspects.ts';
import { getEachPath, type Sample, settingsFor, targetsFor } from '../trial.ts';
import { type ValueView, type Visibility, valueViewsOf } from '../visibility.ts';
import { isBlank, showsNoMore } from './masks.ts';
import type { Named } from './readers.ts';

/** The values of one field in one sample. */
export interface WiderField {
  readonly file: string;
  readonly path: string;
  /** Of the first, as are `before` and `after`. */
  readonly pointer: string;
  readonly before: Visibility;
  readonly after: Visibility;
  count: number;
}

interface Seen extends Candidate {
  /** From the input, with the names as they are. Each step ends in a line break. */
  readonly key: string;
  readonly base: Steps;
  steps: Steps;
  view: ValueView;
}

const REMOVED: ValueView = { visibility: 'removed', hidden: [] };

function showsAnything({ visibility, view, mask, hidden }: ValueView): boolean {
  if (view === undefined || view.kind === Kind.Null) return false;
  const whole = mask ?? hidden.at(0)?.mask;
  return visibility !== 'masked' || (view.text !== REDACTION && !(whole && isBlank(whole.definition)));
}

/** What a reader is sent of each value. Throws if it fails on the sample. */
function seenBy(policy: Policy, reader: Named, sample: Sample): Seen[] {
  const engine = engineOf(policy);
  const [target] = targetsFor(policy, [reader]);
  const settings = settingsFor(policy, sample);
  new WholeInput(sample, settings).render(target);
  const documents = [...tracesOf(engine, sample)].map((document) => {
    const { base, trace } = document;
    const { hideDataNames } = suspectsOf(trace);
    const views = valueViewsOf(engine, document, target.context ?? {}, getEachPath(engine, target.name));
    const all = trace.values.map(({ steps, value: { text } }, index): Seen => {
      const key = [...base, ...steps].map((step) => `${JSON.stringify(step)}\n`).join('');
      const within = { index, start: 0, end: text.length };
      return { key, base, steps: hideDataNames(steps), text, within, view: views[index] };
    });
    return { trace, all, suspects: all.filter(({ view }) => showsAnything(view)) };
  });
  const isCut = target.to === 'ndjson' && policy.records !== undefined;
  if (isCut || (target.each ?? target.when ?? target.map)) {
    const delivered = deliveredOf({ sample, settings, target }, documents);
    for (const seen of documents.flatMap(({ suspects }) => suspects)) if (!delivered.has(seen)) seen.view = REMOVED;
  }
  return documents.flatMap(({ all }) => all);
}

/** For two views of the same value, of which `next` shows something. */
function showsMore(next: ValueView, old: ValueView): boolean {
  if (old.visibility === 'shown') return false;
  if (next.visibility === 'shown' || !showsAnything(old)) return true;
  if (old.mask !== undefined) {
    if (next.mask === undefined || next.visibility !== old.visibility)
      return next.visibility !== 'masked' || !next.mask;
    if (!showsNoMore(next.mask.definition, old.mask.definition)) return true;
    if (next.visibility === 'masked') return false;
  }
  const isStillHidden = ({ start, end, mask }: ValueView['hidden'][number]): boolean =>
    next.hidden.some((it) => it.start <= start && end <= it.end && showsNoMore(it.mask.definition, mask.definition));
  return !old.hidden.every(isStillHidden);
}

/** Gives the old view of a value, if the new one shows more. Only one of the policies may have opened its text. */
function comparerOf(earlier: readonly Seen[], later: readonly Seen[]): (seen: Seen) => ValueView | undefined {
  if (earlier.length === later.length && earlier.every(({ text }, at) => text === later[at].text)) {
    const twins = new Map(later.map((seen, at) => [seen, earlier[at]]));
    // A name that the old policy took for data is still none to print.
    for (const [seen, { steps }] of twins) seen.steps = seen.steps.map((it, at) => (steps[at] === ANY ? ANY : it));
    return (seen) => {
      const { view } = twins.get(seen) as Seen;
      return showsMore(seen.view, view) ? view : undefined;
    };
  }
  const byKey = new Map(earlier.map(({ key, view }) => [key, view]));
  return ({ key, view }) => {
    const same = byKey.get(key);
    if (same !== undefined) return showsMore(view, same) ? same : undefined;
    for (let end = key.length - 1; end > 0;) {
      end = key.lastIndexOf('\n', end - 1);
      const outer = byKey.get(key.slice(0, end + 1));
      if (outer === undefined) continue;
      const had =
        outer.visibility === 'shown' || (showsAnything(outer) && outer.view?.text.includes(view.view?.text ?? ''));
      return had ? undefined : outer;
    }
    const inner = earlier.filter((it) => it.key.startsWith(key));
    if (inner.length === 0) return REMOVED;
    const hadAll = inner.every((it) => it.view.visibility === 'shown');
    return hadAll ? undefined : { ...REMOVED, visibility: 'partly-masked' };
  };
}

/** Throws if the new policy fails on the sample. Where the old one did, the reader got nothing. */
export function widerFields(
  old: Policy,
  earlier: readonly Named[],
  next: Policy,
  reader: Named,
  sample: Sample,
): WiderField[] {
  const later = seenBy(next, reader, sample);
  const comparers = earlier.flatMap((was) => {
    try {
      return comparerOf(seenBy(old, was, sample), later);
    } catch (error) {
      if (error instanceof TreeshiftError) return [];
      throw error;
    }
  });
  const fields = new Map<string, WiderField>();
  for (const seen of later.filter(({ view }) => showsAnything(view))) {
    const befores = comparers.map((compare) => compare(seen));
    if (befores.includes(undefined)) continue;
    const path = pathTo(seen.steps);
    const field = fields.get(path) ?? {
      file: sample.file,
      path,
      pointer: pointerTo([...seen.base, ...seen.steps]),
      before: (befores[0] ?? REMOVED).visibility,
      after: seen.view.visibility,
      count: 0,
    };
    fields.set(path, field);
    field.count++;
  }
  return [...fields.values()];
}
