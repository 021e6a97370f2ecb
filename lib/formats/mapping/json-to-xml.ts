import { NO_ATTRIBUTES } from '../../tree/build.ts';
import { beneath, errorHere } from '../../tree/error.ts';
import type { Hints } from '../../tree/hints.ts';
import { declaredPrefix, rootOf } from '../../tree/inspect.ts';
import { Kind } from '../../tree/kind.ts';
import { type Name, nameOf } from '../../tree/name.ts';
import { XMLNS_NAMESPACE, XSI_NAMESPACE } from '../../tree/namespaces.ts';
import { type Attribute, isValue, type ListNode, type MapNode, type Node, type ValueNode } from '../../tree/nodes.ts';
import { declarationOf } from '../../xml/declare-namespaces.ts';
import { NamespaceScope } from '../../xml/namespace-scope.ts';
import { writeElement, writeText } from './elements-to-xml.ts';
import { dissolves } from './shape-element.ts';
import { type Mapping, type MemberForm, mappingOf, type XmlSpelling } from './spelling.ts';
import { attributesOfNull, makesText, notAValue, preservesSpace, severalTexts, type XmlTarget } from './xml-target.ts';

type Role = MemberForm['role'] | 'comment';

function hintsOf(node: Node): Hints | undefined {
  return (node as MapNode).hints;
}

/** A member's place in XML: what a hint says, else what its name says. */
function roleOf(form: MemberForm, value: Node): Role {
  const hinted = hintsOf(value)?.xml;
  if (hinted === undefined) return form.role === 'attribute' && !isValue(value) ? 'element' : form.role;
  if (form.role === 'text' || form.role === 'content') return hinted === 'comment' ? hinted : form.role;
  return dissolves(hinted) ? hinted : 'element';
}

/** Writes maps, lists and values as XML. */
export class JsonToXml {
  declare private readonly target: XmlTarget;
  declare private readonly mapping: Mapping;
  /** What the items of a list in a list are called. */
  declare readonly item: XmlSpelling;
  /** The prefixes that the JSON declares, which are not all that the writer may have made up. */
  private readonly scope = new NamespaceScope();

  constructor(target: XmlTarget) {
    this.target = target;
    this.mapping = mappingOf(target.options.xml);
    this.item = this.mapping.memberForm(nameOf(target.options.xml.item ?? 'item')).whole;
    this.scope.bind('xsi', XSI_NAMESPACE);
    for (const [uri, prefix] of this.mapping.prefixes) this.scope.bind(prefix, uri);
  }

  document(tree: Node): void {
    const hinted = hintsOf(tree)?.root;
    const root = hinted || this.target.options.xml.root;
    if ((root ?? hinted) === undefined && tree.kind === Kind.Map && this.namesRoot(tree)) this.members(tree, undefined);
    else this.element(this.mapping.memberForm(nameOf(root ?? 'root')).whole, tree, hintsOf(tree));
  }

  private namesRoot({ names, values, hints }: MapNode): boolean {
    if (names.length !== 1 || values[0].kind === Kind.List || hints?.namespace || hints?.defaultNamespace) return false;
    return roleOf(this.mapping.memberForm(names[0]), values[0]) === 'element';
  }

  /** `hints` are the node's own, over those of the list that it is in. */
  element(spelling: XmlSpelling, node: Node, hints: Hints | undefined): void {
    const { scope, target } = this;
    const { mark } = scope;
    let attributes: readonly Attribute[] | undefined = node.kind === Kind.Map ? this.attributesOf(node) : NO_ATTRIBUTES;
    if (hints?.defaultNamespace !== undefined || target.writer.depth === 0)
      attributes = this.withDeclarations(attributes, hints);
    const nullValue = node.kind === Kind.Map ? this.nullTextOf(node) : node;
    if (nullValue?.kind === Kind.Null)
      attributes = attributesOfNull(attributes, { ...hints, ...nullValue.hints }, target);
    if (attributes !== undefined) {
      const name = this.nameIn(spelling, hints?.namespace);
      target.writer.open(name, hints?.namespace ?? scope.namespaceOf(name) ?? '', attributes);
      if (isValue(node)) writeText(node, hints?.xml, target);
      else this.children(node, attributes, hints);
      target.writer.close();
    }
    scope.restore(mark);
  }

  /** A short cut for the commonest element: a value without hints, under a name without a prefix, inside the root. */
  wroteLeaf(name: Name, value: ValueNode): boolean {
    const { writer, options } = this.target;
    if (value.hints !== undefined || writer.depth === 0) return false;
    const namespace = this.scope.lookup('') ?? '';
    if (value.kind === Kind.Null) return (options.xml.null ?? 'nil') === 'nil' && writer.nil(name, namespace);
    writer.leaf(name, namespace, value);
    return true;
  }

  private children(node: Node, attributes: readonly Attribute[], hints: Hints | undefined): void {
    const { writer } = this.target;
    if (writer.isIndenting && (preservesSpace(attributes) || (node.kind === Kind.Map && !this.isOnlyStructure(node)))) {
      writer.keepSpace();
    }
    if (node.kind === Kind.Map) this.members(node, hints);
    else if (node.kind === Kind.List) this.items(this.item, node, hints && { xml: hints.xml, xmlNull: hints.xmlNull });
    else this.markup(node);
  }

  private markup(node: Node): void {
    const root = rootOf(node);
    if (root?.kind !== Kind.Element) throw errorHere('unencodable', 'a member must be a value or an element');
    writeElement(root, this.target);
  }

  private members({ names, values }: MapNode, parentHints: Hints | undefined): void {
    let index = 0;
    let texts = 0;
    try {
      for (; index < names.length; index++) {
        const form = this.mapping.memberForm(names[index]);
        const value = values[index];
        if (form.element !== undefined && isValue(value) && this.wroteLeaf(form.element, value)) continue;
        const role = roleOf(form, value);
        const spelling = isValue(value) ? form.bare : form.whole;
        if (role === 'element' && value.kind === Kind.List) texts += this.items(spelling, value, value.hints);
        else if (role === 'element') this.element(spelling, value, hintsOf(value));
        else if (role === 'content') texts += this.mixedContent(value);
        else if (role !== 'attribute') texts += this.text(value, form.role === 'text', parentHints);
      }
    } catch (error) {
      throw beneath(error, names[index].text);
    }
    if (texts > 1) throw severalTexts();
  }

  /** Returns how many texts it gave the parent, as `text` and `mixedContent` do. */
  private items(spelling: XmlSpelling, { items }: ListNode, listHints: Hints | undefined): number {
    const name = listHints === undefined && spelling.prefixed === undefined ? spelling.plain : undefined;
    let index = 0;
    let texts = 0;
    try {
      for (; index < items.length; index++) {
        const item = items[index];
        if (name !== undefined && isValue(item) && this.wroteLeaf(name, item)) continue;
        const own = hintsOf(item);
        const hints = own === undefined ? listHints : { ...listHints, ...own };
        if (!dissolves(hints?.xml)) this.element(spelling, item, hints);
        else if (hints.xml !== 'attribute' && isValue(item)) texts += this.text(item, false, hints);
        else throw notAValue(hints.xml);
      }
    } catch (error) {
      throw beneath(error, index);
    }
    if (texts > 1) throw severalTexts();
    return texts;
  }

  private text(value: Node, isOwnText: boolean, parentHints: Hints | undefined): number {
    const role = hintsOf(value)?.xml ?? parentHints?.xml;
    if (value.kind === Kind.List && !isOwnText) return this.items(this.item, value, value.hints);
    if (!isValue(value)) throw notAValue(role ?? 'text');
    writeText(value, role, this.target);
    return Number(role !== 'comment' && makesText(value));
  }

  private mixedContent(content: Node): number {
    if (content.kind !== Kind.List) throw errorHere('unencodable', 'mixed content must be a list');
    const dropsWhitespace = content.hints?.isElementContent === true && this.target.writer.isIndenting;
    content.items.forEach((item, index) => {
      if (dropsWhitespace && isValue(item)) return;
      try {
        if (isValue(item)) writeText(item, item.hints?.xml, this.target);
        else if (item.kind === Kind.Map && !this.hasRole(item, 'attribute')) this.members(item, undefined);
        else if (item.kind === Kind.Element) this.markup(item);
        else throw errorHere('unencodable', 'an item of mixed content must be text, or an object of elements');
      } catch (error) {
        throw beneath(error, index);
      }
    });
    return Number(content.items.some(isValue));
  }

  /** Also binds the namespaces that they declare. */
  private attributesOf({ names, values }: MapNode): readonly Attribute[] {
    let indexes: number[] | undefined;
    for (let index = 0; index < names.length; index++) {
      const form = this.mapping.memberForm(names[index]);
      const value = values[index];
      const role = roleOf(form, value);
      if (role !== 'attribute' || value.kind === Kind.Null) continue;
      if (!isValue(value)) throw beneath(notAValue(role), names[index].text);
      const name = form.bare.prefixed ?? form.bare.plain;
      if (name.isDeclaration) this.scope.bind(name.prefix === '' ? '' : name.local, value.text);
      indexes ??= [];
      indexes.push(index);
    }
    return indexes?.map((index) => this.attribute(names[index], values[index] as ValueNode)) ?? NO_ATTRIBUTES;
  }

  private attribute(member: Name, value: ValueNode): Attribute {
    const spelling = this.mapping.memberForm(member).bare;
    const written = spelling.prefixed ?? spelling.plain;
    if (written.isDeclaration) return { name: written, namespace: XMLNS_NAMESPACE, value };
    const name = this.nameIn(spelling, value.hints?.namespace);
    const own = name.prefix.length === 0 ? '' : (this.scope.lookup(name.prefix) ?? '');
    return { name, namespace: value.hints?.namespace ?? own, value };
  }

  /** Adds the declarations that come from outside the JSON: a hint's, and on the root those of the options. */
  private withDeclarations(attributes: readonly Attribute[], hints: Hints | undefined): readonly Attribute[] {
    const wanted = new Map<string, string>();
    if (this.target.writer.depth === 0) for (const [uri, prefix] of this.mapping.prefixes) wanted.set(prefix, uri);
    const hinted = hints?.defaultNamespace;
    if (hinted !== undefined && hinted !== this.scope.lookup('')) wanted.set('', hinted);
    for (const attribute of attributes) if (attribute.name.isDeclaration) wanted.delete(declaredPrefix(attribute));
    for (const [prefix, uri] of wanted) this.scope.bind(prefix, uri);
    return [...wanted].map(([prefix, uri]) => declarationOf(prefix, uri)).concat(attributes);
  }

  /** A name that a hint puts in a `namespace` takes the caller's prefix for that. */
  private nameIn({ plain, prefixed }: XmlSpelling, namespace: string | undefined): Name {
    const name = prefixed !== undefined && this.scope.lookup(prefixed.prefix) !== undefined ? prefixed : plain;
    const chosen = namespace === undefined ? undefined : this.mapping.prefixes.get(namespace);
    if (chosen === undefined || this.scope.lookup(chosen) !== namespace) return name;
    return nameOf(chosen === '' ? name.local : `${chosen}:${name.local}`);
  }

  /** The null that is all of a map's content, if there is one. */
  private nullTextOf({ names, values }: MapNode): Node | undefined {
    let found: Node | undefined;
    for (let index = 0; index < names.length; index++) {
      const form = this.mapping.memberForm(names[index]);
      const role = roleOf(form, values[index]);
      if (role === 'text' && values[index].kind === Kind.Null) found = values[index];
      else if (role !== 'attribute') return undefined;
    }
    return found;
  }

  private hasRole({ names, values }: MapNode, ...roles: readonly Role[]): boolean {
    return names.some((name, index) => roles.includes(roleOf(this.mapping.memberForm(name), values[index])));
  }

  /** Whether indenting a map's children would change no text. */
  private isOnlyStructure(map: MapNode): boolean {
    if (map.values.some((value) => hintsOf(value)?.isElementContent)) return true;
    const hasTextItems = map.values.some(
      (value) => value.kind === Kind.List && value.items.some((item) => hintsOf(item)?.xml === 'text'),
    );
    if (hasTextItems || this.hasRole(map, 'text')) return false;
    const contents = map.values.filter(
      (value, index) => roleOf(this.mapping.memberForm(map.names[index]), value) === 'content',
    );
    return contents.length > 0
      ? contents.every((content) => this.hasOnlyElements(content))
      : this.hasRole(map, 'element');
  }

  /** Whether a `#content` has items and no text, as the hint `ordered` writes it. */
  private hasOnlyElements(content: Node): boolean {
    if (content.kind !== Kind.List || content.items.length === 0) return false;
    return content.items.every((item) => item.kind === Kind.Map && this.isOnlyStructure(item));
  }
}
