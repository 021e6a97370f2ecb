// Makes of a tree the XML document that a schema asks for: names, namespaces, attributes and order.

import type { XmlOptions } from '../../../formats/options.ts';
import { stringNode, withContent } from '../../../tree/build.ts';
import { recordWork } from '../../../tree/deadline.ts';
import { beneath, withinEngineLimits } from '../../../tree/error.ts';
import { rootOf } from '../../../tree/inspect.ts';
import { Kind } from '../../../tree/kind.ts';
import { XSI_NAMESPACE } from '../../../tree/namespaces.ts';
import { type ElementNode, isValue, type Node, type ValueNode } from '../../../tree/nodes.ts';
import { ANY_TEXT, isListType, UNDECLARED } from '../builtins.ts';
import { contentOf } from '../content.ts';
import type { ElementDeclaration, ExpandedName, SimpleType, Type, XsdShape } from '../model.ts';
import { ElementBuilder } from './element-builder.ts';
import { type Field, FieldReader, itemsOf, soleValueOf } from './fields.ts';
import { InputNames } from './names.ts';
import { type AttributePlace, type ElementPlace, noPlaceError, placeOf } from './places.ts';
import { Prefixes } from './prefixes.ts';
import { findRoot } from './root.ts';
import { checkBase64, fitQName, fitValue, spacedText } from './values.ts';

const XSI_TYPE: ExpandedName = { namespace: XSI_NAMESPACE, local: 'type' };

/**
 * Fits JSON or XML to a schema. A member for which it has no place is a `schema` error. The rest is the validator's,
 * but for what that overlooks, which `validates` has checked here.
 */
export function fitToXsd(shape: XsdShape, tree: Node, xml: XmlOptions = {}, validates = false): Node {
  if (rootOf(tree) === undefined) return tree;
  const root = withinEngineLimits(() => new Fitter(shape, xml, validates).root(tree));
  if (tree.kind !== Kind.Document) return { kind: Kind.Document, children: [root] };
  const children = tree.children.map((child) =>
    child.kind === Kind.Element ? root : child.kind === Kind.Doctype ? { ...child, name: root.name.text } : child,
  );
  return { kind: Kind.Document, children };
}

class Fitter {
  private readonly shape: XsdShape;
  private readonly xml: XmlOptions;
  private readonly validates: boolean;
  private readonly reader: FieldReader;
  private readonly prefixes: Prefixes;
  private readonly names: InputNames;

  constructor(shape: XsdShape, xml: XmlOptions, validates: boolean) {
    this.validates = validates;
    this.shape = shape;
    this.xml = xml;
    this.reader = new FieldReader(xml);
    this.prefixes = new Prefixes(shape, xml);
    this.names = new InputNames(shape, this.reader, this.prefixes);
  }

  root(tree: Node): ElementNode {
    const { names } = this;
    const body = this.reader.bodyOf(tree, false, '');
    const { declaration, field } = findRoot(this.shape, tree, body, this.xml, (it) => names.namespaceOf(it));
    if (field.value !== tree && tree.kind === Kind.Map) names.enter({ ...field, value: tree });
    names.enter(field);
    try {
      const root = this.element(field, declaration, declaration, true) as ElementNode;
      return withContent(root, root.content, [...this.prefixes.declarations(declaration), ...root.attributes]);
    } catch (error) {
      throw beneath(error, ...field.steps());
    }
  }

  /** Gives nothing for a null that is left out. */
  private element(
    field: Field,
    place: ExpandedName,
    declaration: ElementDeclaration | undefined,
    isRoot = false,
  ): ElementNode | undefined {
    const { names } = this;
    const declared = declaration?.type() ?? UNDECLARED;
    const isSpaced = field.value.kind === Kind.List && declared.text !== undefined && isListType(declared.text);
    const value = (isSpaced && spacedText(field.value)) || field.value;
    const item = value.kind === Kind.List ? this.itemName(declared) : '';
    const { parts, order } = this.reader.bodyOf(value, isOwnElement(field, declared), item);
    const typeField = parts.find((part): part is Field => part.kind === 'field' && names.isTypeField(part, declared));
    const typeName = typeField && soleValueOf(typeField);
    const named = typeName && names.typeNamed(typeName.text, declared);
    const builder = new ElementBuilder(place, field.name.prefix, named ?? declared, order, this.prefixes);
    if (typeName !== undefined && typeName.kind !== Kind.Null) {
      builder.addAttribute(XSI_TYPE, '', fitQName(typeName, builder, names, named?.name?.namespace));
    }
    const namespace = names.namespaceOf(field);
    const textType = builder.type.text ?? ANY_TEXT;
    for (const part of parts) {
      if (part.kind !== 'field') builder.addRemark(isValue(part) ? this.value(part, textType, builder) : part);
      else if (part !== typeField || typeName === undefined) this.field(part, builder, namespace);
    }
    if (!builder.isNull()) return builder.build(field.hints?.xml);
    const how = field.hints?.xmlNull ?? this.xml.null ?? 'nil';
    const isNeeded = builder.writeNull(how === 'nil' && declaration?.isNillable === false ? 'omit' : how);
    return isNeeded || isRoot ? builder.build(undefined) : undefined;
  }

  private value(value: ValueNode, type: SimpleType, holder: ElementBuilder): ValueNode {
    if (this.validates) checkBase64(value, type);
    return fitValue(value, type, holder, this.names);
  }

  /** The name for the items of a list that has none of its own. */
  private itemName(type: Type): string {
    const { children } = contentOf(type);
    return this.xml.item ?? (children.size === 1 ? (children.keys().next().value as string) : 'item');
  }

  /** `around` is the namespace that the input gives the parent. */
  private field(whole: Field, parent: ElementBuilder, around: string | undefined): void {
    recordWork();
    const { names } = this;
    for (const [index, field] of itemsOf(whole).entries()) {
      const mark = names.enter(field);
      try {
        const namespace = names.namespaceOf(field);
        const isForeign = namespace !== undefined && namespace !== around;
        const value = soleValueOf(field);
        const place = placeOf(this.shape, parent.type, { field, namespace, isForeign }, value !== undefined);
        if (place === undefined && value?.kind !== Kind.Null) throw noPlaceError(parent.type, field);
        if (place === undefined) continue;
        const spaced = index === 0 && whole.value.kind === Kind.List && takesSpaced(place) && spacedText(whole.value);
        this.put(spaced ? { ...whole, value: spaced } : field, place, parent);
        if (spaced) return;
      } catch (error) {
        throw beneath(error, ...field.steps());
      } finally {
        names.scope.restore(mark);
      }
    }
  }

  private put(field: Field, place: ElementPlace | AttributePlace, parent: ElementBuilder): void {
    if ('slot' in place) {
      parent.addChild(place, this.element(field, place, place.declaration));
      return;
    }
    const value = this.value(soleValueOf(field) as ValueNode, place.text, parent);
    // The schema has made it an attribute, whatever its hints say.
    if (value.kind !== Kind.Null)
      parent.addAttribute(place, field.name.prefix, value.hints ? stringNode(value.text) : value);
  }
}

/** An element that is a member's value is its child, unless it has the member's name and can be no such child. */
function isOwnElement({ role, name, value }: Field, type: Type): boolean {
  if (value.kind !== Kind.Element) return false;
  return (
    role === 'element' ||
    (value.name === name && role === 'attribute') ||
    (value.name.local === name.local && !contentOf(type).children.has(name.local))
  );
}

/** Whether a list's items go into one text, with spaces between them. */
function takesSpaced(place: ElementPlace | AttributePlace): boolean {
  const text = 'slot' in place ? (place.repeats ? undefined : place.declaration?.type().text) : place.text;
  return text !== undefined && isListType(text);
}
