// What a JSON Schema lets stand in one place of a document, as far as types go. It errs on the side of "anything", so
// that a valid document needs no change.
import { BoundedCache } from '../../tree/bounded-cache.ts';
import { Kind } from '../../tree/kind.ts';
import { isValue, type MapNode, type ValueNode } from '../../tree/nodes.ts';
import { getSourceValue } from '../../tree/provenance.ts';
import { TYPES } from './keywords.ts';
import { type Choice, type JsonType, type Keywords, partsOf, type Rule, type Rules } from './rule.ts';

export interface Expectation {
  /** `number` is one that is not whole. */
  readonly types: ReadonlySet<JsonType>;
  /** Whether there are alternatives, which `given` may narrow. */
  readonly isOpen?: boolean;
  /** How many rules it combines. */
  readonly size?: number;
  member(name: string): Expectation;
  item(index: number): Expectation;
  /** Without the alternatives that no fitting of `node` could meet, by their `required`, `const` and `enum`. */
  given(node: MapNode | ValueNode): Expectation;
}

function uniform(types: readonly JsonType[]): Expectation {
  const self: Expectation = { types: new Set(types), member: () => self, item: () => self, given: () => self };
  return self;
}

export const ANYTHING = uniform(TYPES);
const NOTHING = uniform([]);

const ABOUT_TYPES = `type enum const required properties patternProperties additionalProperties
  prefixItems items`.split(/\s+/);
const MAX_COMBINATIONS = 4096;
/** Alternatives can multiply at each level of a recursive schema. Beyond this, values are left as they are. */
const MAX_SIZE = 2048;

function mayBecome(value: ValueNode, { type, key, json }: Choice): boolean {
  if (type === 'string') return key === JSON.stringify(value.text);
  const { text } = getSourceValue(value);
  if (type === 'integer' || type === 'number') return Number(json) === Number(text);
  return type === 'boolean' ? [json, json === 'true' ? '1' : '0'].includes(text.trim()) : true;
}

export class Expectations {
  private readonly rules: Rules;
  private readonly byRule = new Map<Rule, Expectation>([
    [true, ANYTHING],
    [false, NOTHING],
  ]);
  private readonly combinations = new BoundedCache<string, Expectation>(MAX_COMBINATIONS);
  private readonly ids = new WeakMap<Expectation, number>();
  private lastId = 0;

  constructor(rules: Rules) {
    this.rules = rules;
  }

  of(rule: Rule): Expectation {
    let expectation = this.byRule.get(rule);
    if (expectation === undefined) {
      const keywords = rule as Keywords;
      const branches = keywords.if === undefined ? undefined : [keywords.then ?? true, keywords.else ?? true];
      const alternatives = [keywords.anyOf, keywords.oneOf, branches].filter((each) => each !== undefined);
      expectation = this.combine('all', [
        ABOUT_TYPES.some((keyword) => keyword in keywords) ? this.own(keywords) : ANYTHING,
        ...this.ofEach(partsOf(keywords, this.rules.targets)),
        ...alternatives.map((each) => this.combine('any', this.ofEach(each))),
      ]);
      this.byRule.set(rule, expectation);
    }
    return expectation;
  }

  private ofEach(rules: readonly Rule[]): Expectation[] {
    return rules.map((rule) => this.of(rule));
  }

  private own(rule: Keywords): Expectation {
    const { properties, additionalProperties = true, prefixItems, items = true, required = [] } = rule;
    const patterns = Object.entries(rule.patternProperties ?? {});
    const lists = [rule.enum, rule.const].filter((choices) => choices !== undefined);
    const isAllowed = (type: JsonType): boolean =>
      (rule.type === undefined || rule.type.includes(type) || (type === 'integer' && rule.type.includes('number'))) &&
      lists.every((choices) => choices.some((choice) => choice.type === type));
    const mayMeet = (node: MapNode | ValueNode): boolean =>
      node.kind === Kind.Map
        ? required.every((name) => node.get(name) !== undefined) &&
          node.entries().every(([name, value]) => !isValue(value) || self.member(name).given(value) !== NOTHING)
        : lists.every((choices) => choices.some((choice) => mayBecome(node, choice)));
    const self: Expectation = {
      types: new Set(TYPES.filter(isAllowed)),
      member: (name) => {
        const matching = patterns
          .filter(([source]) => this.rules.patterns.get(source)?.test(name))
          .map(([, each]) => each);
        if (properties?.[name] !== undefined) matching.push(properties[name]);
        if (matching.length > 1) return this.combine('all', this.ofEach(matching));
        return this.of(matching[0] ?? additionalProperties);
      },
      item: (index) => this.of(prefixItems?.[index] ?? items),
      given: (node) => (mayMeet(node) ? self : NOTHING),
    };
    return self;
  }

  private combine(how: 'all' | 'any', all: readonly Expectation[]): Expectation {
    const [neutral, final] = how === 'all' ? [ANYTHING, NOTHING] : [NOTHING, ANYTHING];
    const parts = [...new Set(all)].filter((part) => part !== neutral);
    if (parts.includes(final)) return final;
    if (parts.length <= 1) return parts[0] ?? neutral;
    for (const part of parts) if (!this.ids.has(part)) this.ids.set(part, ++this.lastId);
    const key = how + parts.map((part) => this.ids.get(part));
    return this.combinations.obtain(key, () => this.combination(how, parts));
  }

  private combination(how: 'all' | 'any', parts: readonly Expectation[]): Expectation {
    const size = parts.reduce((sum, part) => sum + (part.size ?? 1), 0);
    if (size > MAX_SIZE) return ANYTHING;
    const having = (type: JsonType): Expectation[] => parts.filter(({ types }) => types.has(type));
    const [objects, arrays] = [having('object'), having('array')];
    const each = (some: readonly Expectation[], step: (part: Expectation) => Expectation): Expectation =>
      this.combine(how, some.map(step));
    return {
      types: new Set(TYPES.filter((type) => having(type).length >= (how === 'all' ? parts.length : 1))),
      size,
      isOpen: how === 'any' || parts.some(({ isOpen }) => isOpen),
      member: (name) => each(objects, (part) => part.member(name)),
      item: (index) => each(arrays, (part) => part.item(index)),
      given: (node) => each(parts, (part) => part.given(node)),
    };
  }
}
