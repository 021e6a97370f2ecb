// Where the steps around a view pass more of it on: what lets a document in, `each`, `when` and `map`.
import type { PlacedSchema, PlacedSteps } from '../../policy/definition/steps.ts';
import type { RulePath } from '../../policy/definition/types.ts';
import { parsePath } from '../../policy/paths/parse.ts';
import type { Output } from '../../policy/types.ts';
import { breadthOf, isHiding, SHAPING } from '../../policy/view/aspects.ts';
import { type Change, changeOf, isSame } from './change.ts';
import { chooses, givesNoMore, isNarrower } from './expressions.ts';
import { includes, type Reach } from './reach.ts';
import type { Term, Terms } from './terms.ts';
import { getsComments, isSameView } from './view.ts';

/** One reader under one policy. */
export interface Side {
  readonly name: string;
  readonly output: Output;
  readonly steps: PlacedSteps;
  readonly terms: Terms;
}

const contentOf = ({ files }: PlacedSchema): string =>
  [...files.contents.values()].map((content) => Buffer.from(content).toString()).join('\0');

const schemasOf = ({ terms }: Side): string[] => (terms.policy.schemas ?? []).map(contentOf).sort();

/** What refused a document kept all of it from the reader. */
function guardChanges(old: Side, next: Side): Change[] {
  const listRequiredPaths = ({ terms: { policy } }: Side): (Reach & { source: RulePath })[] =>
    policy.rules
      .filter(({ required }) => required)
      .flatMap((rule) =>
        rule.paths.map((source) => ({
          source,
          path: parsePath(source),
          breadth: breadthOf(rule, policy.unclassified),
          covers: isHiding(rule, policy.unclassified),
          namespaces: policy.namespaces,
        })),
      );
  // A path that matches more widely accepts more documents.
  const stillRequired = listRequiredPaths(next);
  const changes = listRequiredPaths(old)
    .filter((oldPath) => !stillRequired.some((nextPath) => includes(oldPath, nextPath)))
    .map(({ source }) =>
      changeOf('may', 'guard', 'is required less strictly or not at all, so more documents pass', source),
    );

  const validating = (schemas: readonly (PlacedSchema | undefined)[] = []): PlacedSchema[] =>
    schemas.flatMap((it) => (it?.validates ? it : []));
  const before = old.terms.policy.schemas ?? [];
  const after = next.terms.policy.schemas ?? [];
  const wasLetIn = (schema: PlacedSchema): boolean =>
    before.some((it) => contentOf(it) === contentOf(schema) && (schema.validates || !it.validates));
  if (before.length > 0 && (after.length === 0 || !after.every(wasLetIn))) {
    const { place } = before[0];
    changes.push(changeOf('may', 'guard', "the input's schema may let in what it refused", { place }));
  }
  for (const schema of validating([old.steps.schema])) {
    if (validating([next.steps.schema]).some((it) => contentOf(it) === contentOf(schema))) continue;
    const { place } = schema;
    changes.push(changeOf('may', 'guard', "the output's schema may let out what it refused", { place }));
  }
  return changes;
}

/** A rejected message reached no output, so a key that accepts it can show more to each of them. */
function findRejectionChanges({ terms: { policy: old } }: Side, { terms: { policy: next } }: Side): Change[] {
  const steps = [...(old.steps?.values() ?? [])];
  const canBeUnrouted = old.unmatched !== 'discard' && steps.some(({ when, map }) => (when ?? map) !== undefined);
  const requiresRecords =
    !old.allowNoRecords && (old.records !== undefined || steps.some(({ each }) => each !== undefined));
  return [
    canBeUnrouted &&
      next.unmatched === 'discard' &&
      '`unmatched: discard` accepts messages that were rejected as `unrouted`',
    requiresRecords &&
      next.allowNoRecords &&
      '`allowNoRecords` accepts documents that were rejected for having no records',
  ].flatMap((message) => (message ? changeOf('may', 'guard', message) : []));
}

/** Under `scope: record`, the paths to the records decide where copies are searched for. */
function findScopeChanges(old: Side, next: Side): Change[] {
  const getRecordPaths = ({ steps: { each }, terms: { policy } }: Side): unknown => {
    const path = each ?? policy.records;
    return [each === undefined, path && parsePath(path), path?.text.includes(':') && [...policy.namespaces]];
  };
  const searchesCopies = ({ hides, rule }: Term): boolean => hides && rule.copies !== undefined;
  if (isSame(getRecordPaths(old), getRecordPaths(next)) || !old.terms.all.some(searchesCopies)) return [];
  return next.terms.all
    .filter((term) => searchesCopies(term) && term.rule.scope === 'record')
    .map(({ source }) => changeOf('may', 'copies', 'has `scope: record`, and the records have changed', source));
}

function inputChanges(
  { terms: { policy: old } }: Side,
  { terms: { policy: next } }: Side,
  isOutput: boolean,
): Change[] {
  const reading = isSame(old.input, next.input) ? [] : ['`input` has changed, so a payload can be read in another way'];
  const added = isOutput ? next.sources.filter((it) => !old.sources.some((was) => isBeneath(it, was))) : [];
  return [...reading, ...added.map((source) => `objects under ${source} can be read`)].map((message) =>
    changeOf('may', 'input', message),
  );
}

const isBeneath = (url: string, folder: string): boolean => `${url}/`.startsWith(folder.replace(/\/?$/, '/'));

/** The path of the records, where the reader gets nothing around them. */
function cutOf({ steps: { each, map }, output: { to }, terms: { policy } }: Side): unknown {
  const path = each ?? (to === 'ndjson' && map === undefined ? policy.records : undefined);
  return (
    path && [each === undefined, parsePath(path), [...policy.namespaces].filter(([it]) => path.text.includes(`${it}:`))]
  );
}

const contextOf = ({ name, output }: Side, text: string): unknown => text.includes('$context') && [name, output.locale];

/** The rules that `when` sees its input through. */
function listConversions({ terms: { policy } }: Side): unknown {
  const rules = policy.rules.filter(({ trim, type }) => (trim ?? type) !== undefined);
  return rules.map(({ paths, trim, type }) => [paths.map(({ text }) => text), trim, type]);
}

function whenChanges(old: Side, next: Side): Change[] {
  const [was, is] = [old.steps.when, next.steps.when];
  if (was === undefined) return [];
  if (is === undefined)
    return [changeOf('would', 'when', '`when` is gone, so every message arrives', { place: was.place })];
  const scopeOf = (side: Side): unknown => [
    side.steps.each?.text,
    schemasOf(side),
    contextOf(side, was.text),
    listConversions(side),
  ];
  if (isNarrower(is.text, was.text) && isSame(scopeOf(old), scopeOf(next))) return [];
  return [changeOf('may', 'when', '`when` may hold where it did not', { place: is.place })];
}

/** What decides where a map finds a value. For a map that chooses, so does all that changes one. */
function shapeOf(side: Side, isChoosing: boolean): unknown {
  const { policy, openers } = side.terms;
  const keys = isChoosing ? SHAPING : (['rename', 'object', 'ordered', 'xml'] as const);
  const rules = policy.rules
    .filter((rule) => keys.some((key) => rule[key] !== undefined))
    .map((rule) => JSON.stringify([rule.paths.map(({ text }) => text), keys.map((key) => rule[key])]));
  const { locale, timeZone, select } = side.output;
  const messages = [...policy.messages].map(([tag, texts]) => [tag, [...texts]]);
  const wording = isChoosing && [locale, timeZone, select, policy.defaultLocale, messages];
  // The order of rules counts only among those that can meet on one field, and nothing tells which those are.
  return [rules, openers.map(({ id }) => id).sort(), schemasOf(side), wording];
}

function mapChanges(old: Side, next: Side): Change[] {
  const [was, is] = [old.steps.map, next.steps.map];
  if (was === undefined) {
    const reachesOut = is !== undefined && cutOf(old) !== undefined && /\$parent|\$\$|%/.test(is.text);
    return reachesOut ? [changeOf('may', 'map', 'the map can read outside the record', { place: is.place })] : [];
  }
  if (is === undefined) {
    return [changeOf('would', 'map', 'the map is gone, so the whole view arrives', { place: was.place })];
  }
  const may = (message: string): Change[] => [changeOf('may', 'map', message, { place: is.place })];
  if (!givesNoMore(is.text, was.text)) return may('the map has changed, and may pass on more of the view');
  const isChoosing = chooses(is.text);
  const scopeOf = (side: Side): unknown => [cutOf(side), shapeOf(side, isChoosing), contextOf(side, is.text)];
  if (!isSame(scopeOf(old), scopeOf(next))) return may('the map reads a view of another shape');
  return isChoosing && !isSameView(old.terms, next.terms)
    ? may('the map chooses by values, and the view that it reads has changed')
    : [];
}

function formatChanges(old: Side, next: Side): Change[] {
  const changes: Change[] = [];
  if (cutOf(old) !== undefined && !isSame(cutOf(old), cutOf(next))) {
    const place = (next.steps.each ?? old.steps.each)?.place;
    changes.push(changeOf('may', 'each', 'results are no longer just the same records', { place }));
  }
  const canHoldComments = ({ output: { to }, steps }: Side): boolean =>
    to !== 'json' && to !== 'ndjson' && (to !== undefined || steps.schema?.files.kind !== 'json');
  const hasComments = getsComments(next.terms) || next.terms.policy.instructions?.length;
  const isOtherFormat =
    !canHoldComments(old) || (old.output.to !== next.output.to && old.output.to?.match(/jsonml|w3c/));
  if (hasComments && canHoldComments(next) && isOtherFormat) {
    changes.push(changeOf('may', 'comments', 'the new format can hold XML comments and instructions'));
  }
  return changes;
}

export function stepChanges(old: Side, next: Side, isOutput: boolean): Change[] {
  return [
    ...formatChanges(old, next),
    ...whenChanges(old, next),
    ...mapChanges(old, next),
    ...guardChanges(old, next),
    ...(isOutput ? findRejectionChanges(old, next) : []),
    ...findScopeChanges(old, next),
    ...inputChanges(old, next, isOutput),
  ];
}
