// Validation by Ajv, with our own keywords wherever it would count in doubles or compare every pair.

import type { FuncKeywordDefinition, Options } from 'ajv/dist/2020.js';
import { recordWork } from '../../tree/deadline.ts';
import { TreeshiftError } from '../../tree/error.ts';
import type { Node } from '../../tree/nodes.ts';
import { loadAjv, loadFormats } from '../libraries.ts';
import { explainErrors } from './explain.ts';
import { compare, exactOf, isMultiple } from './numbers.ts';
import type { Choice, Pattern, Rules } from './rule.ts';
import { isOrdinary, Values } from './values.ts';

const FREE_STEPS = 250_000;
/** How often, beyond that, every `$ref` may be tried on every value. */
const VISITS = 4;

type Check<T> = (this: Values, data: T) => boolean;

function bound(holds: (order: number) => boolean): (digits: string) => Check<number> {
  return (digits) => {
    const [double, exact] = [Number(digits), exactOf(digits)];
    return function (data) {
      // Rounding keeps the order, so only doubles that are equal leave it open.
      return holds(isOrdinary(data) && data !== double ? data - double : compare(this.exact(data), exact));
    };
  };
}

function multipleOf(digits: string): Check<number> {
  const divisor = exactOf(digits);
  return function (data) {
    return isMultiple(this.exact(data), divisor);
  };
}

function oneOfThese(choices: readonly Choice[]): Check<unknown> {
  const keys = new Set(choices.map(({ key }) => key));
  const hasContainers = choices.some(({ type }) => type === 'array' || type === 'object');
  return function (data) {
    return (hasContainers || typeof data !== 'object' || data === null) && keys.has(this.keyOf(data));
  };
}

function uniqueItems(isOn: boolean): Check<unknown[]> {
  return function (items) {
    return !isOn || items.length < 2 || new Set(items.map((item) => this.keyOf(item))).size === items.length;
  };
}

const EXACT_KEYWORDS: readonly (FuncKeywordDefinition & { keyword: string })[] = [
  { keyword: 'minimum', type: 'number', compile: bound((order) => order >= 0) },
  { keyword: 'maximum', type: 'number', compile: bound((order) => order <= 0) },
  { keyword: 'exclusiveMinimum', type: 'number', compile: bound((order) => order > 0) },
  { keyword: 'exclusiveMaximum', type: 'number', compile: bound((order) => order < 0) },
  { keyword: 'multipleOf', type: 'number', compile: multipleOf },
  { keyword: 'uniqueItems', type: 'array', compile: uniqueItems },
  { keyword: 'const', compile: oneOfThese, before: 'not' },
  { keyword: 'enum', compile: oneOfThese, before: 'not' },
];

/** Ajv notes the members that it has seen in a `{}`, which would seem to have seen `constructor` already. */
function withBareRecords(code: string): string {
  return code.replace(/"(?:\\.|[^"\\])*"|(\bprops\d+ = (?:props\d+ \|\| )?)\{\}/g, (text, start?: string) =>
    start === undefined ? text : `${start}Object.create(null)`,
  );
}

function optionsFor({ patterns }: Rules): Options {
  const { fullFormats } = loadFormats();
  // Ajv tells patterns apart by their `toString`.
  const regExp = (source: string): Pattern =>
    Object.assign({ toString: () => source }, patterns.get(source) as Pattern);
  return {
    // The rules were checked as they were read.
    meta: false,
    validateSchema: false,
    strict: false,
    logger: false,
    messages: false,
    verbose: true,
    inlineRefs: false,
    passContext: true,
    // Its own `url` takes more than linear time.
    formats: { ...fullFormats, url: fullFormats.uri },
    code: { regExp: Object.assign(regExp, { code: 're2' }), process: withBareRecords },
  };
}

/** Gives what validates a tree of maps, lists and values. */
export function jsonValidator(rules: Rules): (tree: Node) => void {
  const ajv = new (loadAjv().Ajv2020)(optionsFor(rules));
  for (const each of EXACT_KEYWORDS) ajv.removeKeyword(each.keyword).addKeyword({ ...each, errors: false });
  let stepsLeft = 0;
  // Alternatives that each go down into the same value take exponential time in its depth.
  const step = (): boolean => {
    recordWork();
    if (--stepsLeft >= 0) return true;
    throw new TreeshiftError('limit', "the schema's alternatives take too many steps on this document");
  };
  ajv.addKeyword({ keyword: 'step', before: '$ref', schema: false, errors: false, validate: step });
  const targets = [...rules.targets.values()].map((rule) =>
    typeof rule === 'object' ? { ...rule, step: true } : rule,
  );
  const check = ajv.compile({ $defs: { ...targets }, $ref: '#/$defs/0' });
  return (tree) => {
    const values = new Values();
    const data = values.plain(tree);
    stepsLeft = FREE_STEPS + VISITS * targets.length * values.count;
    if (check.call(values, data)) return;
    const errors = check.errors ?? [];
    check.errors = null;
    throw explainErrors(errors, data, rules.names);
  };
}
