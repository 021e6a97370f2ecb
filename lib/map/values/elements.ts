// Elements as values: their JSON form without namespaces, a level at a time. The usual cases are read straight from
// the element, and all others are left to the mapping itself.

import { ElementsToJson } from '../../formats/mapping/elements-to-json.ts';
import { ATTRIBUTE_PREFIX, CONTENT_KEY, isMixed, TEXT_KEY } from '../../formats/mapping/json-form.ts';
import { mappingOf } from '../../formats/mapping/spelling.ts';
import { typedValue } from '../../formats/mapping/typed-values.ts';
import { escapeXmlName } from '../../formats/mapping/xml-names.ts';
import type { JsonSink } from '../../json/writer.ts';
import { withHints } from '../../tree/build.ts';
import { TreeshiftError } from '../../tree/error.ts';
import { Form } from '../../tree/form.ts';
import { isDeclaration, isEmptyString, saysNil } from '../../tree/inspect.ts';
import { Kind } from '../../tree/kind.ts';
import type { Name } from '../../tree/name.ts';
import { type Content, type ElementNode, hasChildList, Scalar, type ValueNode } from '../../tree/nodes.ts';
import { addTraits, getSourceValue } from '../../tree/provenance.ts';
import { Trait } from '../../tree/traits.ts';
import { run, spend } from '../run.ts';
import { Members, type Origin, type Value } from './value.ts';

export const STRIPPED = { namespaces: 'strip' } as const;

const { HasElements } = Form;
const { Element: ELEMENT } = Kind;
const LEVEL_STEPS = 8;
const ESCAPE_STEPS = 4;

/** `UntypedXml` for text that neither a rule nor a schema has given a type, and else 0. */
function getUntypedTrait(value: ValueNode): number {
  const { kind, traits } = getSourceValue(value);
  return kind === Kind.String && !(traits & Trait.TypedString) ? Trait.UntypedXml : 0;
}

function markUntyped(value: ValueNode): ValueNode {
  const trait = getUntypedTrait(value);
  return trait & ~value.traits ? addTraits(value, trait) : value;
}

/** A leaf that remembers its element or attribute. */
export class Sourced extends Scalar<ValueNode['kind']> {
  readonly origin: Origin;

  constructor(value: ValueNode, origin: Origin) {
    super(value.kind, value.traits | getUntypedTrait(value), value.data, value.start, value.end, value.hints);
    this.origin = origin;
  }
}

function sourced(value: ValueNode, origin: Origin): ValueNode {
  return run.keepsOrigins ? (new Sourced(value, origin) as ValueNode) : markUntyped(value);
}

/** Collects what the mapping gives as values. */
class ValueSink implements JsonSink {
  current: { names: Name[]; values: Value[] } = { names: [], values: [] };
  private readonly outer: ValueSink['current'][] = [];

  startMap(): void {
    this.outer.push(this.current);
    this.current = { names: [], values: [] };
  }

  startList(): void {
    this.startMap();
  }

  name(name: Name): void {
    this.current.names.push(name);
  }

  value(value: Value): void {
    this.current.values.push(value instanceof Scalar ? markUntyped(value) : value);
  }

  member(name: Name, value: Value): void {
    this.name(name);
    this.value(value);
  }

  endMap(): void {
    this.end(new Members(this.current.names, this.current.values));
  }

  endList(): void {
    this.end(this.current.values);
  }

  private end(container: Value): void {
    this.current = this.outer.pop() as ValueSink['current'];
    this.value(container);
  }
}

/** The mapping, stopped at the children of `opened`. */
class OneLevel extends ElementsToJson {
  private readonly values: ValueSink;
  private readonly opened: ElementNode | undefined;

  constructor(values: ValueSink, opened: ElementNode | undefined) {
    super(values, mappingOf(STRIPPED));
    this.values = values;
    this.opened = opened;
  }

  override element(element: ElementNode): void {
    if (element === this.opened) super.element(element);
    else this.values.value(elementValue(element));
  }
}

/** A pointer would start at the element, and not at the document. */
export function withoutPointer(error: unknown): unknown {
  if (error instanceof TreeshiftError) delete error.pointer;
  return error;
}

function mapped(element: ElementNode): Members | ValueNode {
  spend(LEVEL_STEPS + element.attributes.length + element.children.length);
  const sink = new ValueSink();
  try {
    new OneLevel(sink, element).element(element);
  } catch (error) {
    throw withoutPointer(error);
  }
  return sink.current.values[0] as Members | ValueNode;
}

/** An element as an object with one member. */
export function namedElement(element: ElementNode): Members {
  const sink = new ValueSink();
  new OneLevel(sink, undefined).named(element);
  return sink.current.values[0] as Members;
}

/** The element itself if its JSON form is an object, and else that form. */
export function elementValue(element: ElementNode): Value {
  const { attributes, content, hints, form } = element;
  if (form & HasElements) return element;
  if (attributes.length > 0) {
    if (attributes[0].namespace === '') return element;
  } else if (!hasChildList(content) && (hints === undefined || !(hints.object || hints.emptied))) {
    return sourced(typedValue(content), element);
  }
  const value = mapped(element);
  return value instanceof Members ? element : sourced(value, element);
}

export function elementMembers(element: ElementNode): Members {
  const members = mapped(element) as Members;
  if (!run.keepsOrigins) return members;
  // The attributes that the mapping shows come first, in their order.
  element.attributes
    .filter((attribute) => !isDeclaration(attribute) && !saysNil(attribute))
    .forEach((attribute, at) => {
      members.values[at] = sourced(members.values[at] as ValueNode, attribute);
    });
  return members;
}

/** `element` with its children as members of their own names, even if it is `ordered`. */
export function withoutOrdering(element: ElementNode): ElementNode {
  return element.hints?.ordered ? withHints(element, { ordered: false }) : element;
}

type FieldReader = (element: ElementNode) => Value;

const NAMESPACE_PREFIX = /(?<=^@?)[^@:]+:/;

/** The values of the members that kept their prefixes because they share the local name `key`, if there are such. */
export function findByLocalName({ names, values }: Members, key: string): Value {
  spend(names.length);
  const matches = values.filter((_, index) => names[index].text.replace(NAMESPACE_PREFIX, '') === key);
  return matches.length > 1 ? matches.flat() : undefined;
}

/**
 * What reads the member `key` of elements. A local name finds the children of every namespace, unless
 * `prefersUnprefixed` is set and some of them have no prefix.
 */
export function elementField(key: string, prefersUnprefixed: boolean): FieldReader {
  const fromMembers: FieldReader = (element) => {
    // The children of an `ordered` element are found by name as well as in `#content`.
    const members = elementMembers(key === CONTENT_KEY ? element : withoutOrdering(element));
    const index = members.names.findIndex(({ text }) => text === key);
    return index < 0 ? findByLocalName(members, key) : members.values[index];
  };
  if (key === TEXT_KEY) return textReader(fromMembers);
  const local = key.startsWith(ATTRIBUTE_PREFIX) ? key.slice(ATTRIBUTE_PREFIX.length) : key;
  spend(ESCAPE_STEPS * local.length);
  if (local.includes('_x') || escapeXmlName(local) !== local) return fromMembers;
  return local === key ? childReader(local, prefersUnprefixed) : attributeReader(local, fromMembers);
}

function textReader(fromMembers: FieldReader): FieldReader {
  return (element) => {
    const { content, hints } = element;
    return hasChildList(content) || isEmptyString(content) || hints?.emptied
      ? fromMembers(element)
      : markUntyped(typedValue(content));
  };
}

function childReader(local: string, prefersUnprefixed: boolean): FieldReader {
  return (element) => {
    if (!(element.form & HasElements) || isMixed(element)) return undefined;
    const children = element.content as readonly Content[];
    spend(children.length >> 3);
    let first: ElementNode | undefined;
    let all: ElementNode[] | undefined;
    for (let index = 0; index < children.length; index++) {
      const child = children[index];
      if (child.kind !== ELEMENT || child.name.local !== local) continue;
      if (first === undefined) {
        first = child;
        continue;
      }
      all ??= [first];
      all.push(child);
    }
    if (all === undefined) return first && readSingleChild(first);
    const selected = prefersUnprefixed ? selectUnprefixed(all) : all;
    return selected.length === 1 ? readSingleChild(selected[0]) : selected.map(elementValue);
  };
}

function readSingleChild(child: ElementNode): Value {
  return child.hints?.list === true ? [elementValue(child)] : elementValue(child);
}

/** Of siblings with one local name, those that the JSON form has under that name; all of them if it has none. */
function selectUnprefixed(siblings: ElementNode[]): ElementNode[] {
  if (siblings.every(({ namespace }) => namespace === siblings[0].namespace)) return siblings;
  const unprefixed = siblings.filter(({ name }) => name.prefix === '');
  return unprefixed.length > 0 ? unprefixed : siblings;
}

function attributeReader(local: string, fromMembers: FieldReader): FieldReader {
  // JSON such as {"@a": {…}} is written as an element of this name, which is read back as it was.
  const escaped = childReader(escapeXmlName(ATTRIBUTE_PREFIX + local), false);
  return (element) => {
    const { attributes } = element;
    spend(attributes.length >> 3);
    let found: Value;
    for (let index = 0; index < attributes.length; index++) {
      const attribute = attributes[index];
      if (attribute.name.local !== local) continue;
      if (attribute.namespace !== '') return fromMembers(element);
      found = sourced(typedValue(attribute.value), attribute);
    }
    return found ?? escaped(element);
  };
}
