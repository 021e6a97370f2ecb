// A result for XML: the JSON form, in which whatever stands under its own name has its prefix and namespace again.
import { ATTRIBUTE_PREFIX, CONTENT_KEY, joinText, jsonNameOf } from '../../formats/mapping/json-form.ts';
import { unescapeXmlName } from '../../formats/mapping/xml-names.ts';
import { stringNode, withHints } from '../../tree/build.ts';
import { declaredPrefix, declaredUri, isDeclaration } from '../../tree/inspect.ts';
import { Kind } from '../../tree/kind.ts';
import { type Name, nameOf } from '../../tree/name.ts';
import { XSI_NAMESPACE } from '../../tree/namespaces.ts';
import {
  type Attribute,
  ElementNode,
  type HintedNode,
  isValue,
  ListNode,
  MapNode,
  type Node,
  Scalar,
  type ValueNode,
} from '../../tree/nodes.ts';
import { NamespaceScope } from '../../xml/namespace-scope.ts';
import { run, spend } from '../run.ts';
import { listMembers, type Member, type OrderedMembers, orderMembers } from './child-order.ts';
import { Sourced } from './elements.ts';
import { ResultBuilder } from './result.ts';
import { isList, isObject, Members, type ObjectValue, type Origin, type Value } from './value.ts';

const TEXT = nameOf('#text');
const CONTENT = nameOf(CONTENT_KEY);
const DECLARATION = /^@xmlns(?::(.+))?$/;
const QUALIFIED_NAME = /^\s*([A-Za-z_][\w.-]*):[A-Za-z_][\w.-]*\s*$/;
const ELEMENT_STEPS = 4;

/** The members of an element that is being made. Its declarations come to stand before all else. */
interface Draft {
  readonly declarations: Map<string, string>;
  readonly names: Name[];
  readonly values: Node[];
}

/** The element or attribute that `value` is, if `key` is its name. */
function originUnder(key: Name, value: Value): Origin | undefined {
  const origin = value instanceof Sourced || value instanceof Members ? value.origin : value;
  if (!(value instanceof Sourced || origin instanceof ElementNode)) return undefined;
  const mark = origin instanceof ElementNode ? '' : ATTRIBUTE_PREFIX;
  const own = origin as Origin;
  return key.text === mark + unescapeXmlName(own.name.local) || key.text === mark + jsonNameOf(own) ? own : undefined;
}

/** The prefix that the JSON form gives it. */
function prefixOf(origin: Origin): string {
  return origin.name.prefix === '' ? '' : nameOf(jsonNameOf(origin)).prefix;
}

/** A schema reads `007` as the number 7, but the element that is passed on has its own text. */
function asWritten(value: ValueNode, element: ElementNode): ValueNode {
  return value.kind === Kind.Null ? value : joinText(element.children);
}

export class XmlResultBuilder extends ResultBuilder {
  /** What the result declares. A namespace that the map itself declares counts as none: all may inherit it. */
  private readonly scope = new NamespaceScope();
  private parents: Map<ElementNode, ElementNode> | undefined = undefined;

  constructor() {
    super();
    this.scope.bind('xsi', XSI_NAMESPACE);
  }

  protected override object(object: ObjectValue, depth: number): Node {
    return object instanceof MapNode ? super.object(object, depth) : this.element(object, undefined, depth);
  }

  /** The content of an element, which is `origin` passed on or else a new one. */
  private element(value: Value, origin: ElementNode | undefined, depth: number): Node {
    spend(ELEMENT_STEPS);
    const { mark } = this.scope;
    const draft: Draft = { declarations: new Map(), names: [], values: [] };
    if (origin !== undefined) this.declareFor(origin, draft);
    if (isObject(value)) this.addMembers(value, origin, draft, depth + 1);
    else add(draft, TEXT, origin === undefined ? this.node(value, depth) : asWritten(value as ValueNode, origin));
    this.scope.restore(mark);
    const { declarations, names, values } = draft;
    const declared = [...declarations.keys()].map((prefix) => nameOf(prefix === '' ? '@xmlns' : `@xmlns:${prefix}`));
    const node =
      isObject(value) || declared.length > 0
        ? new MapNode([...declared, ...names], [...[...declarations.values()].map(stringNode), ...values])
        : values[0];
    return origin?.hints === undefined ? node : withHints(node as HintedNode, origin.hints);
  }

  private addMembers(object: ObjectValue, origin: ElementNode | undefined, draft: Draft, depth: number): void {
    const ordered = orderMembers(object);
    const members = ordered?.attributes ?? listMembers(object);
    for (const [{ text }] of members) {
      const declaration = DECLARATION.exec(text);
      if (declaration === null) continue;
      this.scope.bind(declaration[1] ?? '', '');
      draft.declarations.delete(declaration[1] ?? '');
    }
    for (const [name, value] of members) {
      if (object === origin && name.text === TEXT.text) add(draft, name, asWritten(value as ValueNode, origin));
      else this.addMember(name, value, draft, depth);
    }
    if (ordered !== undefined) this.addContent(ordered, draft, depth);
  }

  private addContent({ attributes, content }: OrderedMembers, draft: Draft, depth: number): void {
    const children = content.filter((item): item is Member => !(item instanceof Scalar));
    // The only member of a result names the root element, so it cannot be an item of `#content`.
    const namesRoot = depth === 1 && attributes.length === 0 && children.length === 1;
    if (namesRoot || children.length === content.length) {
      for (const [name, value] of children) this.addMember(name, value, draft, depth);
      return;
    }
    const items = content.map((item) => {
      if (item instanceof Scalar) return item;
      const child: Draft = { declarations: draft.declarations, names: [], values: [] };
      this.addMember(item[0], item[1], child, depth);
      return new MapNode(child.names, child.values);
    });
    add(draft, CONTENT, new ListNode(items, { isElementContent: true }));
  }

  private addMember(key: Name, value: Value, draft: Draft, depth: number): void {
    if (isList(value)) {
      this.addList(key, value, draft, depth);
      return;
    }
    const origin = originUnder(key, value);
    if (origin === undefined) {
      add(draft, key, this.node(value, depth));
      return;
    }
    this.count(depth);
    if (origin instanceof ElementNode) {
      add(draft, nameOf(jsonNameOf(origin)), this.element(value, origin, depth));
      return;
    }
    const prefix = prefixOf(origin);
    const isTaken = draft.declarations.has(prefix) && this.scope.lookup(prefix) !== origin.namespace;
    if (prefix !== '' && !isTaken) this.bind(prefix, origin.namespace, draft);
    const name = isTaken ? unescapeXmlName(origin.name.local) : jsonNameOf(origin);
    const written = (origin as Attribute).value;
    const node = isTaken ? withHints(written, { namespace: origin.namespace }) : written;
    add(draft, nameOf(ATTRIBUTE_PREFIX + name), node);
  }

  /** Items can differ in their prefixes, so each run of one name is a member of its own. */
  private addList(key: Name, items: readonly Value[], draft: Draft, depth: number): void {
    let last: Name | undefined;
    let nodes: Node[] = [];
    if (items.length === 0) add(draft, key, new ListNode(nodes));
    for (const item of items) {
      const origin = originUnder(key, item);
      const name = origin instanceof ElementNode ? nameOf(jsonNameOf(origin)) : key;
      if (name.text !== last?.text) {
        [last, nodes] = [name, []];
        add(draft, name, new ListNode(nodes));
      }
      if (origin instanceof ElementNode) this.count(depth + 1);
      nodes.push(origin instanceof ElementNode ? this.element(item, origin, depth + 1) : this.node(item, depth + 1));
    }
  }

  /** The element's own declarations, that of its name, and those of the names in its values, as in `xsi:type`. */
  private declareFor(element: ElementNode, draft: Draft): void {
    const { attributes, namespace, content } = element;
    for (const attribute of attributes) {
      if (isDeclaration(attribute)) this.bind(declaredPrefix(attribute), declaredUri(attribute), draft);
    }
    const named = attributes.filter((attribute) => !isDeclaration(attribute));
    const texts = named.map(({ value }) => value.text);
    if (!Array.isArray(content) && isValue(content as Node)) texts.push(element.text);
    const prefixes = texts.map((text) => QUALIFIED_NAME.exec(text)?.[1]);
    const type = named.find((it) => it.namespace === XSI_NAMESPACE && it.name.local === 'type');
    if (type !== undefined && !type.value.text.includes(':')) prefixes.push('');
    for (const prefix of prefixes) {
      const uri = prefix === undefined ? undefined : this.uriAround(element, prefix);
      if (uri !== undefined) this.bind(prefix as string, uri, draft);
    }
    this.bind(prefixOf(element), namespace, draft);
  }

  private bind(prefix: string, uri: string, draft: Draft): void {
    if ((this.scope.lookup(prefix) ?? '') === uri || (prefix === 'xsi' && uri !== XSI_NAMESPACE)) return;
    this.scope.bind(prefix, uri);
    draft.declarations.set(prefix, uri);
  }

  /** What a prefix means where an element stands in the input. */
  private uriAround(element: ElementNode, prefix: string): string | undefined {
    this.parents ??= parentsIn([run.input, run.trees.parent, run.trees.root]);
    for (let at: ElementNode | undefined = element; at !== undefined; at = this.parents.get(at)) {
      spend(1 + at.attributes.length);
      const declaration = at.attributes.find((it) => isDeclaration(it) && declaredPrefix(it) === prefix);
      if (declaration !== undefined) return declaredUri(declaration);
    }
    return undefined;
  }
}

function add({ names, values }: Draft, name: Name, node: Node): void {
  names.push(name);
  values.push(node);
}

function isElement(node: Node): node is ElementNode {
  return node.kind === Kind.Element;
}

function parentsIn(trees: readonly (Node | undefined)[]): Map<ElementNode, ElementNode> {
  const parents = new Map<ElementNode, ElementNode>();
  function visit(node: Node | undefined): void {
    if (node?.kind !== Kind.Element && node?.kind !== Kind.Document) return;
    for (const child of node.children) {
      if (isElement(node) && isElement(child)) parents.set(child, node);
      visit(child);
    }
  }
  trees.forEach(visit);
  return parents;
}
