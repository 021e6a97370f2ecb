// What a node offers to an element, whether it is XML or its JSON form: named fields, and the text between them.
import {
  ATTRIBUTE_PREFIX,
  attributeStep,
  CONTENT_KEY,
  childSteps,
  joinText,
  jsonNameOf,
  TEXT_KEY,
} from '../../../formats/mapping/json-form.ts';
import { notAValue } from '../../../formats/mapping/xml-target.ts';
import type { XmlOptions } from '../../../formats/options.ts';
import { NULL, withHints } from '../../../tree/build.ts';
import { beneath, errorHere } from '../../../tree/error.ts';
import type { Hints } from '../../../tree/hints.ts';
import { declaredPrefix, declaredUri, isDeclaration, isNil, rootOf } from '../../../tree/inspect.ts';
import { Kind } from '../../../tree/kind.ts';
import { type Name, nameOf } from '../../../tree/name.ts';
import {
  type Content,
  type ElementNode,
  type HintedNode,
  isValue,
  type MapNode,
  type Node,
  type ValueNode,
} from '../../../tree/nodes.ts';

type Steps = () => readonly (string | number)[];

export interface Field {
  readonly kind: 'field';
  /** Without the mark of an attribute. */
  readonly name: Name;
  /** A member without that mark could be either. */
  readonly role: 'attribute' | 'element' | 'member';
  /** Known for XML. In JSON it follows from the declarations, if there are any. */
  readonly namespace: string | undefined;
  /** For an element of XML, that element itself. */
  readonly value: Node;
  readonly hints: Hints | undefined;
  /** The way to it, for an error. */
  readonly steps: Steps;
}

export type Remark = Exclude<Content, ElementNode>;

/**
 * What the order of the parts is worth. It is `exact` in XML and in `#content`. The members of an object are only
 * `likely` to be in the order that is meant, and not at all once repeats are gathered in lists.
 */
export type Order = 'exact' | 'likely' | 'gathered';

export interface Body {
  readonly parts: readonly (Field | Remark)[];
  readonly order: Order;
}

const NO_STEPS: Steps = () => [];

function elementField(element: ElementNode, steps: Steps): Field {
  const { name, namespace, hints } = element;
  const role = hints?.xml === 'attribute' ? 'attribute' : 'element';
  return { kind: 'field', name, role, namespace: hints?.namespace ?? namespace, value: element, hints, steps };
}

export function memberField(name: Name, value: Node, steps: Steps = NO_STEPS, isMarked = false): Field {
  const { hints } = value as HintedNode;
  const role = isMarked || hints?.xml === 'attribute' ? 'attribute' : 'member';
  return { kind: 'field', name, role, namespace: hints?.namespace, value, hints, steps };
}

/** A field that holds a list is a field for each item. */
export function itemsOf(field: Field): readonly Field[] {
  if (field.value.kind !== Kind.List) return [field];
  return field.value.items.map((value, index) => {
    const own = (value as HintedNode).hints;
    const hints = own === undefined ? field.hints : { ...field.hints, ...own };
    return { ...field, value, hints, namespace: hints?.namespace, steps: () => [...field.steps(), index] };
  });
}

/** The value of a field that holds nothing else. */
export function soleValueOf({ value }: Field): ValueNode | undefined {
  if (value.kind !== Kind.Element) return isValue(value) ? value : undefined;
  const isBare = value.children.every(({ kind }) => kind !== Kind.Element);
  if (isBare && isNil(value) && value.attributes.filter((it) => !isDeclaration(it)).length <= 1) return NULL;
  return isBare && value.attributes.every(isDeclaration) ? joinText(value.children) : undefined;
}

/** Reads nodes as the mapping options spell them, and also in the default spelling, which is that of maps. */
export class FieldReader {
  private readonly marks: readonly string[];
  private readonly textKey: string;

  constructor({ attributePrefix, textKey = TEXT_KEY }: XmlOptions) {
    this.marks = attributePrefix ? [attributePrefix, ATTRIBUTE_PREFIX] : [ATTRIBUTE_PREFIX];
    this.textKey = textKey;
  }

  /** The prefixes that a field declares, with their URIs. */
  declarationsOf({ value, hints }: Field): [prefix: string, uri: string][] {
    if (value.kind === Kind.Element) {
      return value.attributes.filter(isDeclaration).map((it) => [declaredPrefix(it), declaredUri(it)]);
    }
    const found: [string, string][] = hints?.defaultNamespace === undefined ? [] : [['', hints.defaultNamespace]];
    if (value.kind !== Kind.Map) return found;
    value.names.forEach((member, index) => {
      const name = this.unmarked(member);
      const uri = value.values[index];
      if (name.isDeclaration && uri.kind === Kind.String) found.push([name.prefix && name.local, uri.text]);
    });
    return found;
  }

  /** `isOwn` says that an element is the field itself, and not its only child. `item` names the items of a list. */
  bodyOf(value: Node, isOwn: boolean, item: string): Body {
    if (isValue(value)) return { parts: [value], order: 'gathered' };
    if (value.kind === Kind.List) return { parts: [memberField(nameOf(item), value)], order: 'gathered' };
    if (value.kind === Kind.Map) return { parts: this.members(value, NO_STEPS), order: orderOf(value) };
    const element = rootOf(value);
    if (element?.kind !== Kind.Element) throw errorHere('unencodable', 'a member must be a value or an element');
    return { parts: isOwn ? partsOf(element) : [elementField(element, () => [jsonNameOf(element)])], order: 'exact' };
  }

  private unmarked(name: Name): Name {
    for (const mark of this.marks) if (name.text.startsWith(mark)) return nameOf(name.text.slice(mark.length));
    return name;
  }

  private members({ names, values }: MapNode, above: Steps): (Field | Remark)[] {
    const parts: (Field | Remark)[] = [];
    names.forEach((member, index) => {
      const value = values[index];
      const steps: Steps = () => [...above(), member.text];
      const name = this.unmarked(member);
      if (member.text === CONTENT_KEY) {
        for (const part of this.content(value, steps)) parts.push(part);
      } else if (member.text === this.textKey || member.text === TEXT_KEY) {
        if (!isValue(value)) throw beneath(notAValue('text'), ...steps());
        parts.push(value);
      } else if (!name.isDeclaration || value.kind !== Kind.String) {
        addField(parts, memberField(name, value, steps, name !== member));
      }
    });
    return parts;
  }

  private content(list: Node, above: Steps): (Field | Remark)[] {
    if (list.kind !== Kind.List) throw beneath(errorHere('unencodable', 'mixed content must be a list'), ...above());
    return list.items.flatMap((item, index) => {
      const steps: Steps = () => [...above(), index];
      if (item.kind === Kind.Map) return this.members(item, steps);
      if (item.kind === Kind.Element) return elementField(item, steps);
      if (isValue(item)) return item;
      const problem = 'an item of mixed content must be text, or an object of elements';
      throw beneath(errorHere('unencodable', problem), ...steps());
    });
  }
}

function orderOf({ names, values }: MapNode): Order {
  if (names.some(({ text }) => text === CONTENT_KEY)) return 'exact';
  return values.some((value) => value.kind === Kind.List && value.items.length > 1) ? 'gathered' : 'likely';
}

function partsOf(element: ElementNode): (Field | Remark)[] {
  const parts: (Field | Remark)[] = [];
  for (const attribute of element.attributes) {
    if (isDeclaration(attribute)) continue;
    const field = memberField(attribute.name, attribute.value, () => [attributeStep(attribute)], true);
    addField(parts, { ...field, namespace: field.namespace ?? attribute.namespace });
  }
  element.children.forEach((child, index) => {
    if (child.kind === Kind.Element)
      addField(
        parts,
        elementField(child, () => childSteps(element, index)),
      );
    else parts.push(child);
  });
  return parts;
}

/** A rule can make a field its parent's text, or a comment, and then the schema has nothing to say about its name. */
function addField(parts: (Field | Remark)[], field: Field): void {
  const xml = field.hints?.xml;
  if (xml !== 'text' && xml !== 'comment') {
    parts.push(field);
    return;
  }
  for (const item of itemsOf(field)) {
    const value = soleValueOf(item);
    if (value === undefined) throw beneath(notAValue(xml), ...item.steps());
    if (value.kind !== Kind.Null) parts.push(withHints(value, { xml }));
  }
}
