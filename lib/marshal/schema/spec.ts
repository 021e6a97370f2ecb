// What a schema says of one value, with its wrappers taken off. Worked out once for each schema.
import { invalidOption } from '../../formats/check-options.ts';
import { nameOf } from '../../tree/name.ts';
import { isQName } from '../../xml/chars.ts';
import { type Settings, settingsIn } from '../check-options.ts';
import type { TypeHooks } from '../hooks.ts';
import type { FieldOptions } from '../types.ts';
import { inheritedBy, optionsOn, partOf, plainDefOf } from './inherit.ts';
import { borrowed, cached, type FieldRule, PROTECTION_KEYS, ruleOf, SHAPING_KEYS, SKIPPED } from './rules.ts';
import { type Class, type Def, isSchema, lineageOf, type Zod } from './zod.ts';

export interface Spec {
  readonly schema: Zod;
  /** `.optional()`, `.default()`, `z.lazy` and their like, from the outside in. */
  readonly wrappers: readonly Zod[];
  /** The index of the innermost `.catch()` among them, or -1. */
  readonly catches: number;
  /** The schema inside the wrappers, and its definition. */
  readonly core: Zod;
  readonly def: Def;
  /** The class of the value, where the schema names one. */
  readonly class: Class | undefined;
  /** Of all layers, where the outer one wins. */
  readonly options: FieldOptions;
  readonly settings: Settings | undefined;
  /** Its name as the root element. */
  readonly root: string | undefined;
  /** Of all layers, which add up. */
  readonly protections: readonly FieldRule[];
  /** The protections, and how the value is shaped. */
  readonly rules: readonly FieldRule[];
  readonly isNullable: boolean;
  /** Whether zod lets the value be absent. */
  readonly isOptional: boolean;
}

const WRAPPERS = ['optional', 'nullable', 'default', 'prefault', 'catch', 'nonoptional', 'readonly', 'lazy'];
const CLASSES: Readonly<Record<string, Class | undefined>> = { date: Date, map: Map, set: Set };
const MAX_WRAPPERS = 100;

function unwrapped(schema: Zod): { wrappers: Zod[]; core: Zod } {
  const wrappers: Zod[] = [];
  let core = schema;
  for (; isSchema(core) && WRAPPERS.includes(core._zod.def.type) && wrappers.length < MAX_WRAPPERS;) {
    wrappers.push(core);
    core = partOf(core, core._zod.def.type === 'lazy' ? core._zod.innerType : core._zod.def.innerType);
  }
  if (!isSchema(core) || wrappers.length === MAX_WRAPPERS) throw invalidOption('a part of the schema is no schema');
  return { wrappers, core };
}

/** Both ends of a pipe speak of the same field. Their hooks stay with them, as each has a type of its own. */
function layersOf(schema: Zod): FieldOptions[] {
  const { wrappers, core } = unwrapped(schema);
  const def = plainDefOf(core);
  const ends = def.type === 'pipe' ? [def.out, def.in].flatMap(layersOf) : [];
  return [...[...wrappers, core].flatMap(optionsOn), ...ends.map(({ marshal, unmarshal, raw, ...rest }) => rest)];
}

/** `field(…).array()` names the repeated element, as `field(z.array(…))` does. */
function placementOfItems({ type, element }: Def): FieldOptions {
  if (type !== 'array') return {};
  const { name, namespace } = Object.assign({}, ...layersOf(element).reverse()) as FieldOptions;
  return { name, namespace };
}

export function isAttribute({ xml, name }: FieldOptions): boolean {
  return xml === 'attribute' || name?.split('>').at(-1)?.startsWith('@') === true;
}

function isLeftOut(value: unknown, omit: FieldOptions['omit']): boolean {
  if (value === null || value === undefined) return true;
  if (omit === null || omit === 'null') return false;
  if (typeof value !== 'object') return value === '' || (omit === 'zero' && !value);
  if (value instanceof Date) return omit === 'zero' && value.getTime() === 0;
  return (value instanceof Map || value instanceof Set ? value.size : Object.keys(value).length) === 0;
}

/** With a default of 5, a 0 that was left out would be read as 5. */
function checkOmit(wrappers: readonly Zod[], { omit }: FieldOptions): void {
  if (omit === undefined || wrappers.every(({ _zod }) => isLeftOut(_zod.def.defaultValue, omit))) return;
  throw invalidOption('what omit leaves out would be read as the default of its field', 'remove one of the two');
}

export const specOf: (schema: Zod) => Spec = cached((schema: Zod): Spec => {
  const { wrappers, core } = unwrapped(schema);
  const def = plainDefOf(core);
  const layers = layersOf(schema);
  const options: FieldOptions = Object.assign(placementOfItems(def), ...layers.toReversed());
  checkOmit(wrappers, options);
  const protections = layers.flatMap((layer) => ruleOf(layer, PROTECTION_KEYS) ?? []);
  const inherited = [...wrappers, core].flatMap(inheritedBy);
  protections.push(...inherited.flatMap((layer) => ruleOf(layer, PROTECTION_KEYS) ?? []).map(borrowed));
  if (inherited.some(({ skip }) => skip)) options.skip = true;
  if (options.skip) protections.push(SKIPPED);
  // An element's namespace is also that of all beneath it, which is more than a rule can say.
  const shaping = ruleOf(isAttribute(options) ? options : { ...options, namespace: undefined }, SHAPING_KEYS);
  return {
    schema,
    wrappers,
    catches: wrappers.findLastIndex(({ _zod }) => _zod.def.type === 'catch'),
    core,
    def,
    class: CLASSES[def.type] ?? lineageOf(core).find(({ _zod }) => _zod.bag.Class)?._zod.bag.Class,
    options,
    settings: settingsIn(options),
    root: options.root ?? layers.find(({ name }) => name !== undefined && isQName(nameOf(name)))?.name,
    protections,
    rules: shaping === undefined ? protections : [...protections, shaping],
    isNullable: wrappers.some(({ _zod }) => _zod.def.type === 'nullable'),
    isOptional: schema._zod.optin !== undefined,
  };
});

/** For a value without a schema. */
export const ANY: Spec = specOf({ _zod: { def: { type: 'any' }, bag: {}, optin: 'optional' } } as Zod);

export function isUntyped({ def }: Spec): boolean {
  return def.type === 'any' || def.type === 'unknown';
}

/** Whether the value stands for a whole XML document, with the root element as its member, and not for that element. */
export function isDocumentForm(spec: Spec): boolean {
  return (isUntyped(spec) || spec.options.raw === true) && spec.root === undefined && !spec.options.namespace;
}

export function mayBeAbsent(spec: Spec): boolean {
  return spec.isOptional || isUntyped(spec) || spec.schema._zod.values?.has(undefined) === true;
}

/** Whether some operation leaves the field out, so that a value cannot be held to have it. */
export function mayBeWithheld({ protections }: Spec): boolean {
  return protections.some(({ body }) => (body.access ?? 'read-write') !== 'read-write');
}

export function isDerivedFrom({ wrappers, core }: Spec, type: TypeHooks['type']): boolean {
  return [...wrappers, core].some((layer) => lineageOf(layer).includes(type as Zod));
}

export function settingsFor({ settings }: Spec, outer: Settings): Settings {
  return settings === undefined ? outer : { ...outer, ...settings };
}

/** The schema of the item at `index` of an array, set or tuple; `undefined` past the end of a tuple. */
export function itemSpecOf({ def }: Spec, index: number): Spec | undefined {
  const schema = def.type === 'tuple' ? (def.items[index] ?? def.rest) : (def.element ?? def.valueType);
  return schema ? specOf(schema) : undefined;
}
