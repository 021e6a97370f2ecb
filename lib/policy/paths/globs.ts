// A rule's `name`: the fields whose name fits a glob, and the pairs that hold such a name as a value.
import { ATTRIBUTE_PREFIX, attributeStep, jsonNameOf, TEXT_KEY } from '../../formats/mapping/json-form.ts';
import { BoundedCache } from '../../tree/bounded-cache.ts';
import { Kind } from '../../tree/kind.ts';
import type { Name } from '../../tree/name.ts';
import type { Node } from '../../tree/nodes.ts';
import { type Subject, textOf } from './element-form.ts';
import { loosen } from './loose.ts';
import { fold, lastPartOf, looseReadingsOf, roleOf, type Spelling } from './names.ts';

export type NameTest = (name: string) => boolean;

const SPELLERS: Readonly<Record<Spelling, (text: string) => string>> = { exact: String, folded: fold, loose: loosen };

function matchesPieces(pieces: readonly string[], text: string): boolean {
  const last = pieces.length - 1;
  if (last === 0) return text === pieces[0];
  if (!text.startsWith(pieces[0])) return false;
  let from = pieces[0].length;
  for (let at = 1; at < last; at++) {
    const found = text.indexOf(pieces[at], from);
    if (found < 0) return false;
    from = found + pieces[at].length;
  }
  return text.length - pieces[last].length >= from && text.endsWith(pieces[last]);
}

/** Returns `name` with and without its `@`, without a prefix or URI, and the last segment of a dotted name. */
function getNameVariants(name: string, spelling: Spelling): string[] {
  const bare = name.startsWith(ATTRIBUTE_PREFIX) ? name.slice(1) : name;
  const lastPart = bare.slice(Math.max(bare.lastIndexOf(':'), bare.lastIndexOf('/')) + 1);
  const lastSegment = lastPart.slice(lastPart.lastIndexOf('.') + 1);
  const forms = lastSegment === name ? [name] : [...new Set([name, bare, lastPart, lastSegment])];
  return spelling === 'loose' ? forms.flatMap(looseReadingsOf) : forms.map(SPELLERS[spelling]);
}

const splitGlob = (glob: string, spelling: Spelling): string[] => glob.split('*').map(SPELLERS[spelling]);

/** `*` stands for any characters, and nothing else is special. */
export function compileGlob(glob: string, spelling: Spelling): NameTest {
  const pieces = splitGlob(glob, spelling);
  return (name) => getNameVariants(name, spelling).some((variant) => matchesPieces(pieces, variant));
}

export interface Glob {
  readonly glob: string;
  readonly spelling: Spelling;
}

/** Returns a function that finds the `globs` which match a name, without testing each of them for most names. */
export function indexGlobs<T extends Glob>(globs: readonly T[]): (name: string) => T[] {
  const finders = [...Map.groupBy(globs, ({ spelling }) => spelling)].map(([spelling, group]) => {
    const entries = group.map((value) => ({ value, pieces: splitGlob(value.glob, spelling) }));
    const exactEntries = entries.filter(({ pieces }) => pieces.length === 1);
    const entriesByName = Map.groupBy(exactEntries, ({ pieces }) => pieces[0]);
    const wildcardEntries = entries.filter(({ pieces }) => pieces.length > 1);
    // A name can match a glob only if it contains the glob's longest literal piece.
    const literals = wildcardEntries.map(({ pieces }) => pieces.reduce((a, b) => (b.length > a.length ? b : a)));
    const prefilter = new RegExp(literals.map(RegExp.escape).join('|'));
    const findEntries = (variant: string): typeof entries => [
      ...(entriesByName.get(variant) ?? []),
      ...(prefilter.test(variant) ? wildcardEntries.filter(({ pieces }) => matchesPieces(pieces, variant)) : []),
    ];
    return (name: string) => getNameVariants(name, spelling).flatMap(findEntries);
  });
  return (name) => finders.flatMap((find) => find(name)).map(({ value }) => value);
}

/** Text, `#content` and markup have no name of their own. */
export function isFieldName(name: string): boolean {
  const role = roleOf(name);
  return role === 'field' || role === 'attribute';
}

const OWNERS =
  'attr|attribute|claim|column|config|cookie|entry|field|friendly|header|item|key|meta|option|param|parameter|property|setting|tag|variable';
const LABEL = new RegExp(`^@?(?:(?:${OWNERS})?(?:name|key)|field|header|label|k|type|kind)$`);
const VALUE = /value|^@?(?:#?text|#?content|data|val|v|part|resource|from|to|old|new)$/;

/** Whether a member is a part of the value of a pair. An attribute names all that its element holds. */
export function isPairValue(name: string, isNamedByAttribute: boolean): boolean {
  return (isNamedByAttribute && !name.startsWith(ATTRIBUTE_PREFIX)) || VALUE.test(lastPartOf(name));
}

const MAX_REMEMBERED = 4096;
const labelNames = new BoundedCache<Name, boolean>(MAX_REMEMBERED);

function isLabel(name: Name): boolean {
  const test = (): boolean => LABEL.test(lastPartOf(jsonNameOf({ name, namespace: '' })));
  return name.isInterned ? labelNames.obtain(name, test) : test();
}

/** What may be the name of a pair. */
export interface Label {
  readonly text: string;
  readonly isAttribute: boolean;
}

/** FHIR's XML has the text in an attribute. */
function textOfLabel(node: Node): string | undefined {
  if (node.kind === Kind.String) return node.text;
  let text: Node | undefined;
  if (node.kind === Kind.Map) text = node.get(TEXT_KEY) ?? node.get('@value');
  if (node.kind === Kind.Element)
    text = textOf(node) ?? node.attributes.find((it) => attributeStep(it) === '@value')?.value;
  return text?.kind === Kind.String ? text.text : undefined;
}

export function labelsOf(subject: Subject): Label[] {
  const labels: Label[] = [];
  const note = (node: Node, isAttribute: boolean): void => {
    for (const item of node.kind === Kind.List ? node.items : [node]) {
      const text = textOfLabel(item)?.trim();
      if (text) labels.push({ text, isAttribute });
    }
  };
  if (subject.kind === Kind.Map) {
    subject.names.forEach((name, at) => {
      if (isLabel(name) && isFieldName(name.text)) note(subject.values[at], name.text.startsWith(ATTRIBUTE_PREFIX));
    });
  } else if (subject.kind === 'body') {
    for (const attribute of subject.element.attributes) {
      if (isLabel(attribute.name) && isFieldName(attributeStep(attribute))) note(attribute.value, true);
    }
    for (const child of subject.element.children) {
      if (child.kind === Kind.Element && isLabel(child.name)) note(child, false);
    }
  }
  return labels;
}
