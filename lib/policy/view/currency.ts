// Finds the currency of an amount in the input, unless the reader may not see it: the format would give it away.
import { TEXT_KEY } from '../../formats/mapping/json-form.ts';
import { Kind } from '../../tree/kind.ts';
import type { Subject } from '../paths/element-form.ts';
import { spellingsOf } from '../paths/names.ts';
import { survey, type Trail } from '../paths/survey.ts';
import type { ViewState } from './effect.ts';
import { type Run, withAttached } from './run.ts';

/** Every value of one name; `undefined` stands for one that is hidden. */
type Codes = ReadonlySet<string | undefined>;

/** An object or element that is being walked. */
export interface Holder {
  readonly subject: Subject;
  readonly state: ViewState;
  /** By name, so that many amounts side by side cost one search. */
  codes?: Map<string, Codes>;
}

/** For text, its element's own attributes come first, and then that element's siblings. */
export function currencyOf(run: Run, name: string, isText: boolean): string | undefined {
  for (const holder of run.holders?.slice(isText ? -2 : -1).reverse() ?? []) {
    holder.codes ??= new Map();
    const codes = holder.codes.getOrInsertComputed(name, () => codesIn(run, holder, name));
    if (codes.size > 0) return codes.size === 1 ? [...codes][0] : undefined;
  }
  return undefined;
}

function codesIn(run: Run, holder: Holder, name: string): Codes {
  const codes = new Set<string | undefined>();
  const trail: Trail = [];
  const visit = (subject: Subject, { verdict }: ViewState): boolean => {
    if (trail.length === 0) return true;
    const [first, ...rest] = trail;
    const isCurrency = spellingsOf(String(first)).includes(name);
    if (!isCurrency || rest.some((step) => typeof step === 'string' && step !== TEXT_KEY)) return false;
    if (verdict.removal !== undefined) codes.add(undefined);
    else if (subject.kind !== Kind.String) return true;
    else if (verdict.mask !== undefined || run.copies?.has(subject)) codes.add(undefined);
    else codes.add(run.plan.scan?.(subject).length ? undefined : subject.text.trim());
    return false;
  };
  survey(run.matcher, holder.subject, holder.state, visit, { trail, prepare: withAttached.bind(undefined, run) });
  return codes;
}
