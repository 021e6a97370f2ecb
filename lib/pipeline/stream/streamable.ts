// What a stream refuses, above all rules whose effect on one record depends on others, or on what may come after it.

import { invalidOption } from '../../formats/check-options.ts';
import { CODECS, codecToWrite, FORMAT_NAMES } from '../../formats/codecs.ts';
import { dissolves } from '../../formats/mapping/shape-element.ts';
import type { EncodeOptions, FormatName } from '../../formats/options.ts';
import { levelOf } from '../../policy/context.ts';
import { classificationsOf } from '../../policy/definition/masks.ts';
import type { Detector, Rule } from '../../policy/definition/types.ts';
import type { Engine } from '../../policy/engine.ts';
import { compileGlob } from '../../policy/paths/globs.ts';
import { fold, lastPartOf } from '../../policy/paths/names.ts';
import { type Path, queriesOf, type Selector } from '../../policy/paths/syntax.ts';
import type { Context } from '../../policy/types.ts';
import { type ParsedRule, routesOf } from '../../policy/view/aspects.ts';
import { hasDocumentScope } from '../../policy/view/look-ahead.ts';
import { conceals } from '../../policy/view/plan.ts';
import { TreeshiftError } from '../../tree/error.ts';

/** Errs on the side of yes: whatever the case and the prefixes. */
function mayBeSame(first: string, second: string): boolean {
  const [a, b] = [first, second].map((name) => fold(lastPartOf(name).replace(/^@/, '')));
  return a === b;
}

function usesRoot(path: Path): boolean {
  const queries = path.flatMap(({ selectors }) =>
    selectors.flatMap((it) => (it.type === 'filter' ? queriesOf(it.test) : [])),
  );
  return queries.some((query) => query.from === '$' || usesRoot(query.path));
}

/** Follows a path down the spine, where depth 0 is the document and `names.length` the records. */
function problemOf(rule: Rule, path: Path, names: readonly string[]): string | undefined {
  if (usesRoot(path)) return 'a filter uses $';
  let depths = [0];
  for (const { descends, selectors } of path) {
    if (depths.length === 0) return undefined;
    if (descends) depths = [...names.keys(), names.length].slice(Math.min(...depths));
    if (selectors.some(({ type }) => type === 'index')) return 'an index could count records, or their parents';
    if (selectors.some(({ type }) => type === 'filter') && depths.some((depth) => depth < names.length)) {
      return 'a filter could test a parent of the records';
    }
    depths = [...new Set(depths.flatMap((depth) => selectors.flatMap((it) => depthsAfter(it, depth, names))))];
  }
  const isNumbered = rule.names && !['hash', 'encrypt'].includes(rule.classification?.mask.type ?? '');
  if (isNumbered && depths.some((depth) => depth < names.length)) return 'it would number the names around the records';
  if (!depths.includes(names.length)) return undefined;
  const hasFilter = path.some(({ selectors }) => selectors.some(({ type }) => type === 'filter'));
  if (hasFilter && (rule.rename !== undefined || dissolves(rule.xml)))
    return 'it could move some records but not others';
  const readsSibling = names.length > 0 && rule.format?.currencyFrom?.startsWith('@') === false;
  return readsSibling ? "the records' currency is beside them" : undefined;
}

function depthsAfter(selector: Selector, depth: number, names: readonly string[]): number[] {
  const hasChild = depth < names.length;
  if (selector.type === 'name') return hasChild && mayBeSame(selector.name, names[depth]) ? [depth + 1] : [];
  if (selector.type === 'glob') return hasChild && compileGlob(selector.glob, 'loose')(names[depth]) ? [depth + 1] : [];
  // Anything else takes the items of a list here, or the members of an object.
  return hasChild ? [depth, depth + 1] : [depth];
}

/** Whether `by` matches one value or several is known only at the document's end. */
function checkMasks(rules: readonly Rule[], detectors: readonly Detector[]): void {
  for (const { mask, place } of classificationsOf({ rules, detectors })) {
    if (mask.type !== 'shift' || mask.by === undefined) continue;
    const { file, line, column } = place;
    const message = `a stream cannot honour the shift by ${mask.by}: that is looked up in the whole document`;
    const hint = 'convert the document whole, or send NDJSON, in which each line is a document';
    throw new TreeshiftError('invalid_option', message, { file, line, column, hint });
  }
}

export function checkStreamable(
  rules: readonly ParsedRule[],
  names: readonly string[],
  detectors: readonly Detector[] = [],
): void {
  checkMasks(
    rules.map(({ rule }) => rule),
    detectors,
  );
  for (const { rule, paths } of rules) {
    paths.forEach((path, index) => {
      const problem = problemOf(rule, path, names);
      if (problem === undefined) return;
      const { text, place } = rule.paths[index];
      const { file, line, column } = place;
      const hint = 'start such a path at the records, or convert the document whole';
      const message = `a stream cannot honour the rule for ${text}: ${problem}`;
      throw new TreeshiftError('invalid_option', message, { file, line, column, hint });
    });
  }
}

/** Whether a rule with `copies` hides something from this reader. */
export function findsCopies(engine: Engine, context: Context = {}): boolean {
  return engine.planFor(levelOf(engine.policy, context), context.operation).findsCopies;
}

/** A hidden value, in a record or after the last one, can have a copy in a record that the stream has already written. */
export function checkCopiesScope(engine: Engine, context: Context = {}): void {
  const { policy } = engine;
  const audience = {
    level: levelOf(policy, context),
    unclassified: policy.unclassified,
    operation: context.operation ?? 'read',
  };
  const rules = engine.rules.filter(({ rule }) => hasDocumentScope(rule));
  const route = routesOf(rules, audience, false).find(({ goal }) => conceals(goal, audience.level));
  if (route === undefined) return;
  const { file, line, column } = rules[route.goal.order].rule.place;
  const message = 'a stream cannot honour "copies" whose scope is the whole document';
  const hint =
    'convert the document whole, or add "scope: record" to the rule, so that each record is searched separately';
  throw new TreeshiftError('invalid_option', message, { file, line, column, hint });
}

export function streamedTarget(to: NonNullable<EncodeOptions['to']>): FormatName {
  const name = FORMAT_NAMES.find((format) => CODECS[format] === codecToWrite(to));
  if (name === undefined) throw invalidOption('a stream cannot be written `to` a codec of your own');
  return name;
}

/** For a step that is about the document as a whole, which a stream of records never holds. */
export function needsWhole(step: 'when' | 'map' | 'schema' | 'input schema'): TreeshiftError {
  const hint =
    step === 'input schema'
      ? 'convert the document whole, or say "validate: false"'
      : 'convert the document whole, or use an output with "each", whose steps are about one record';
  return invalidOption(`a stream of records cannot honour the ${step}, which is about the whole document`, hint);
}
