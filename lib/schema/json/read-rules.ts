// From the files of a JSON Schema to its rules. Only what the main file leads to is read.
import { Kind } from '../../tree/kind.ts';
import type { Reading } from '../files.ts';
import { quoted } from '../wording.ts';
import { Documents, type Spot } from './documents.ts';
import { BY_NAME, FORMS, type Form, isInDraft, NAMES, ONE_SCHEMA, REFERENCES, SCHEMA_LIST, TEXT } from './keywords.ts';
import { compilePattern } from './patterns.ts';
import { type Keywords, type Pattern, partsOf, type Rule, type Rules } from './rule.ts';

const MAX_TARGETS = 20_000;
const MAX_CHAIN = 256;

/** For each dynamic anchor, the outermost on the way here. */
type Scope = ReadonlyMap<string, Spot>;

interface Reference {
  readonly spot: Spot;
  readonly scope: Scope;
  /** The rule whose `$ref` this becomes. */
  readonly holder: Keywords;
}

function entered(scope: Scope, { resource }: Spot): Scope {
  const isNew = [...resource.dynamicAnchors.keys()].some((anchor) => !scope.has(anchor));
  return isNew ? new Map([...resource.dynamicAnchors, ...scope]) : scope;
}

class RuleReader {
  readonly targets = new Map<string, Rule>();
  readonly patterns = new Map<string, Pattern>();
  readonly names = new Set<string>();
  private readonly documents: Documents;
  private readonly references: Reference[] = [];
  private readonly known = new Map<Spot, { readonly scope: Scope; readonly ref: string }[]>();

  constructor(documents: Documents) {
    this.documents = documents;
  }

  /** The `$ref` for a schema. It is read once for each meaning that its dynamic references can have. */
  refTo(spot: Spot, outer: Scope): string {
    const scope = entered(outer, spot);
    const readings = this.known.get(spot) ?? [];
    const isSame = (other: Scope): boolean =>
      other.size === scope.size && [...other].every(([anchor, target]) => scope.get(anchor) === target);
    const known = readings.find((reading) => isSame(reading.scope));
    if (known !== undefined) return known.ref;
    if (this.targets.size === MAX_TARGETS) throw this.documents.error(spot, `the schema has over ${MAX_TARGETS} parts`);
    const ref = `#/$defs/${this.targets.size}`;
    this.known.set(spot, [...readings, { scope, ref }]);
    this.targets.set(ref, this.rule(spot, scope));
    return ref;
  }

  /** Goes round until no more resolve, as one reference can bring the file whose `$id` another names. */
  *resolveAll(): Reading<void> {
    for (let isStuck = false; ;) {
      const wasStuck: boolean = isStuck;
      isStuck = true;
      for (const { spot, scope, holder } of this.references) {
        if (holder.$ref !== undefined) continue;
        const written = this.read(spot, TEXT) as string;
        let target = yield* this.documents.resolve(spot, written);
        if (typeof target === 'function') {
          if (wasStuck) throw target();
          continue;
        }
        const anchor = written.split('#')[1] ?? '';
        const isDynamic = spot.step !== '$ref' && target.resource.dynamicAnchors.get(anchor) === target;
        if (isDynamic) target = scope.get(anchor) ?? target;
        holder.$ref = this.refTo(target, scope);
        isStuck = false;
      }
      if (wasStuck) return;
    }
  }

  /** A rule that leads back to itself without going into the value would never end. */
  refuseLoops(): void {
    const spots = new Map(this.references.map(({ holder, spot }) => [holder, spot]));
    const done = new Set<Rule>();
    const visit = (rule: Rule | undefined, from: Spot, depth: number): void => {
      if (typeof rule !== 'object' || done.has(rule)) return;
      const spot = spots.get(rule) ?? from;
      if (depth > MAX_CHAIN) throw this.documents.error(spot, 'the reference leads back to itself, or too far');
      const { anyOf = [], oneOf = [], dependentSchemas = {} } = rule;
      const others = [...anyOf, ...oneOf, ...Object.values(dependentSchemas), rule.not, rule.if, rule.then, rule.else];
      for (const next of [...partsOf(rule, this.targets), ...others]) visit(next, spot, depth + 1);
      done.add(rule);
    };
    for (const [holder, spot] of spots) visit(holder, spot, 0);
  }

  private rule(spot: Spot, outer: Scope): Rule {
    const { node, children, resource } = spot;
    if (node.kind === Kind.Boolean) return node.value;
    if (node.kind !== Kind.Map) throw this.documents.error(spot, 'a schema must be an object, true or false');
    const scope = entered(outer, spot);
    const rule: Keywords = {};
    const added: Rule[] = [];
    for (const [keyword, child] of children) {
      // In draft 7, nothing beside a `$ref` counts.
      const isHidden = resource.draft === 7 && children.has('$ref') && keyword !== '$ref';
      if (isHidden || !isInDraft(keyword, resource.draft)) continue;
      if (REFERENCES.includes(keyword)) {
        const holder = keyword === '$ref' ? rule : {};
        if (holder !== rule) added.push(holder);
        this.references.push({ spot: child, scope, holder });
      } else if (BY_NAME.includes(keyword)) {
        this.byName(child, scope, rule);
      } else if (SCHEMA_LIST.includes(keyword)) {
        rule[keyword] = this.rules(child, scope);
      } else if (keyword === 'items' && child.node.kind === Kind.List) {
        if (child.children.size > 0) rule.prefixItems = this.rules(child, scope);
      } else if (keyword === 'additionalItems') {
        if (children.get('items')?.node.kind === Kind.List) rule.items = this.rule(child, scope);
      } else if (ONE_SCHEMA.includes(keyword)) {
        rule[keyword] = this.rule(child, scope);
      } else if (FORMS.has(keyword)) {
        rule[keyword] = this.read(child, FORMS.get(keyword) as Form);
      }
    }
    // Ajv's own `int64` takes any whole number.
    if (rule.format === 'int64') added.push({ minimum: `-${2n ** 63n}`, maximum: `${2n ** 63n - 1n}` });
    if (added.length > 0) rule.allOf = [...(rule.allOf ?? []), ...added];
    // Ajv keeps the errors of all the items that are not the one looked for, in quadratic time. `not` drops them.
    if (rule.contains !== undefined) rule.contains = { not: { not: rule.contains } };
    // OpenAPI's way to allow null.
    const nullable = children.get('nullable')?.node;
    if (nullable?.kind === Kind.Boolean && nullable.value && !rule.type?.includes('null')) rule.type?.push('null');
    if (typeof rule.pattern === 'string') this.addPattern(rule.pattern, children.get('pattern') as Spot);
    for (const name of rule.required ?? []) this.names.add(name);
    return rule;
  }

  private rules(spot: Spot, scope: Scope): Rule[] {
    if (spot.node.kind !== Kind.List || spot.children.size === 0) throw this.mustBe(spot, 'a list of schemas');
    return [...spot.children.values()].map((child) => this.rule(child, scope));
  }

  private byName(spot: Spot, scope: Scope, rule: Keywords): void {
    if (spot.node.kind !== Kind.Map) throw this.mustBe(spot, 'an object');
    for (const [written, child] of spot.children) {
      let [keyword, name] = [spot.step, written];
      if (keyword === 'dependencies')
        keyword = child.node.kind === Kind.List ? 'dependentRequired' : 'dependentSchemas';
      if (keyword !== 'patternProperties') this.names.add(name);
      // Ajv passes over this one name, but not over a pattern for it.
      if (name === '__proto__' && keyword === 'properties') [keyword, name] = ['patternProperties', '^__proto__$'];
      if (name === '__proto__' && keyword === 'patternProperties') name = '(?:__proto__)';
      if (keyword === 'patternProperties') this.addPattern(name, child);
      rule[keyword] ??= Object.create(null);
      const members = rule[keyword] as Record<string, unknown>;
      members[name] = keyword === 'dependentRequired' ? this.read(child, NAMES) : this.rule(child, scope);
    }
  }

  private read(spot: Spot, [what, read]: Form): unknown {
    const value = read(spot.node);
    if (value === undefined) throw this.mustBe(spot, what);
    return value;
  }

  private mustBe(spot: Spot, what: string): Error {
    return this.documents.error(spot, `${quoted(spot.step)} must be ${what}`);
  }

  private addPattern(source: string, spot: Spot): void {
    try {
      if (!this.patterns.has(source)) this.patterns.set(source, compilePattern(source));
    } catch (error) {
      const hint = 'patterns run in linear time, so they have no look-around, back-references or counts over 1000';
      throw this.documents.error(spot, `the pattern ${source} is not supported: ${(error as Error).message}`, hint);
    }
  }
}

export function* readRules(main: string, content: Uint8Array, nameOf: (file: string) => string): Reading<Rules> {
  const documents = new Documents(nameOf);
  const reader = new RuleReader(documents);
  const ref = reader.refTo(documents.add(main, content), new Map());
  yield* reader.resolveAll();
  reader.refuseLoops();
  const { targets, patterns, names } = reader;
  return { root: targets.get(ref) as Rule, targets, patterns, names };
}
