import type { JsonSink } from '../../json/writer.ts';
import { NULL } from '../../tree/build.ts';
import { beneath } from '../../tree/error.ts';
import { declaredPrefix, declaredUri, isDeclaration, isEmptyString, saysNil } from '../../tree/inspect.ts';
import { Kind } from '../../tree/kind.ts';
import { type Name, nameOf, newStamp } from '../../tree/name.ts';
import { XSI_NAMESPACE } from '../../tree/namespaces.ts';
import { type Attribute, type Content, type ElementNode, hasChildList } from '../../tree/nodes.ts';
import { isBlank } from '../../tree/traits.ts';
import { isNcName } from '../../xml/chars.ts';
import { NamespaceScope } from '../../xml/namespace-scope.ts';
import { CONTENT_KEY, childSteps, isMixed, joinText } from './json-form.ts';
import { collisionError, groupMembers, type Member } from './members.ts';
import type { JsonSpelling, Mapping } from './spelling.ts';
import { withTypeRespelled } from './type-names.ts';
import { typedValue } from './typed-values.ts';

/** Gives a sink the JSON form of elements. */
export class ElementsToJson {
  declare private readonly sink: JsonSink;
  declare private readonly mapping: Mapping;
  declare private readonly textKey: Name;
  /** The prefixes whose declarations the JSON shows. */
  readonly scope = new NamespaceScope();
  /** The sender's own prefixes, kept only where the caller's take their place. */
  declare private readonly sent: NamespaceScope | undefined;
  // The members of all open objects and their JSON names, as two stacks, which saves each object its own arrays.
  private readonly members: Member[] = [];
  private readonly names: Name[] = [];
  private top = 0;

  constructor(sink: JsonSink, mapping: Mapping) {
    this.sink = sink;
    this.mapping = mapping;
    this.textKey = nameOf(mapping.textKey);
    this.sent = mapping.prefixes.size > 0 ? new NamespaceScope() : undefined;
    for (const [uri, prefix] of mapping.prefixes) this.scope.bind(prefix, uri);
  }

  /** An element as an object with one member. */
  named(element: ElementNode): void {
    const base = this.top;
    this.pushElement(element);
    this.sink.startMap();
    this.emitElements(base, base + 1);
    this.sink.endMap();
    this.top = base;
  }

  /** An element's value, without its name. */
  element(element: ElementNode): void {
    const { content, attributes } = element;
    if (attributes.length === 0 && !hasChildList(content) && element.hints === undefined)
      this.sink.value(typedValue(content));
    else this.gathered(element);
  }

  private gathered(element: ElementNode): void {
    const { content } = element;
    const { sent, top: base } = this;
    const { mark } = this.scope;
    const sentMark = sent?.mark ?? 0;
    const attributes = sent === undefined ? element.attributes : withTypeRespelled(element, sent, this.mapping);
    const isNil = attributes.length > 0 && this.pushAttributes(attributes);
    const firstChild = this.top;
    if (hasChildList(content)) this.pushElements(content);
    if (this.top === firstChild) this.leaf(element, base, isNil);
    else if (isMixed(element)) this.mixed(element.children, base, firstChild);
    else if (element.hints?.ordered) this.emitOrdered(element, base, firstChild);
    else this.parent(base, firstChild);
    this.top = base;
    this.scope.restore(mark);
    sent?.restore(sentMark);
  }

  private leaf({ content, hints }: ElementNode, base: number, isNil: boolean): void {
    const { sink } = this;
    const text = hasChildList(content) ? joinText(content) : content;
    const isEmpty = isEmptyString(text) || (hints?.emptied === true && isBlank(text));
    const value = isEmpty && isNil ? NULL : typedValue(text);
    const hasValue = value === NULL || !isEmpty || hints?.object === true;
    if (this.top === base && !hints?.object && (hasValue || !hints?.emptied)) {
      sink.value(value);
      return;
    }
    sink.startMap();
    this.emitAttributesBeside(base, hasValue ? this.textKey : undefined);
    if (hasValue) sink.value(value);
    sink.endMap();
  }

  private parent(base: number, firstChild: number): void {
    const end = this.top;
    if (!this.areGrouped(base, firstChild)) this.regroup(base);
    this.sink.startMap();
    this.emitAttributes(base, firstChild);
    this.emitElements(firstChild, end);
    this.sink.endMap();
  }

  private mixed(children: readonly Content[], base: number, firstChild: number): void {
    const { sink } = this;
    this.top = firstChild;
    sink.startMap();
    this.emitAttributesBeside(base, nameOf(CONTENT_KEY));
    sink.startList();
    let position = 0;
    let textStart = 0;
    try {
      for (let index = 0; index <= children.length; index++) {
        const child = index < children.length ? children[index] : undefined;
        if (child !== undefined && child.kind !== Kind.Element) continue;
        const text = joinText(children.slice(textStart, index));
        if (!isEmptyString(text)) {
          sink.value(text);
          position++;
        }
        if (child !== undefined) this.named(child);
        position++;
        textStart = index + 1;
      }
    } catch (error) {
      throw beneath(error, CONTENT_KEY, position);
    }
    sink.endList();
    sink.endMap();
  }

  /** Emits an element with the hint `ordered` and no text: each child element is one item of `#content`, never a list. */
  private emitOrdered(element: ElementNode, base: number, firstChild: number): void {
    const { sink } = this;
    this.top = firstChild;
    sink.startMap();
    this.emitAttributesBeside(base, nameOf(CONTENT_KEY));
    sink.startList();
    element.children.forEach((child, index) => {
      if (child.kind !== Kind.Element) return;
      this.pushElement(child);
      sink.startMap();
      sink.name(this.names[--this.top]);
      try {
        this.element(child);
      } catch (error) {
        throw beneath(error, ...childSteps(element, index));
      }
      sink.endMap();
    });
    sink.endList();
    sink.endMap();
  }

  /** Pushes the attributes that JSON shows, and says whether one of the others says nil. */
  private pushAttributes(attributes: readonly Attribute[]): boolean {
    let isNil = false;
    for (let index = 0; index < attributes.length; index++) {
      const attribute = attributes[index];
      if (attribute.namespace !== '') {
        if (isDeclaration(attribute) && !this.showDeclaration(attribute)) continue;
        if (saysNil(attribute)) {
          isNil = true;
          continue;
        }
      }
      const spelling = this.mapping.attributeSpelling(attribute.name, attribute.namespace);
      const isLiteral = spelling.escapedPrefix !== undefined && this.wouldBePrefixed(spelling, attributes, true);
      this.push(attribute, isLiteral ? nameOf(this.mapping.attributePrefix + attribute.name.local) : spelling.name);
    }
    return isNil;
  }

  /** Says whether JSON shows a declaration, and if so binds it. */
  private showDeclaration(declaration: Attribute): boolean {
    const uri = declaredUri(declaration);
    if (this.mapping.strips || uri === XSI_NAMESPACE || this.mapping.prefixes.has(uri)) return false;
    this.scope.bind(declaredPrefix(declaration), uri);
    return true;
  }

  private pushElements(children: readonly Content[]): void {
    for (let index = 0; index < children.length; index++) {
      const child = children[index];
      if (child.kind === Kind.Element) this.pushElement(child);
    }
  }

  private pushElement(element: ElementNode): void {
    const spelling = this.mapping.elementSpelling(element.name, element.namespace);
    const isLiteral = spelling.escapedPrefix !== undefined && this.wouldBePrefixed(spelling, element.attributes, false);
    this.push(element, isLiteral ? nameOf(element.name.local) : spelling.name);
  }

  /** Whether a name's escaped colon is one that the writer would not have made, because its prefix is declared. */
  private wouldBePrefixed(
    { escapedPrefix = '', name }: JsonSpelling,
    own: readonly Attribute[],
    isAttribute: boolean,
  ): boolean {
    if (escapedPrefix === 'xmlns') return isAttribute && isNcName(name.local);
    if (escapedPrefix === 'xsi' || this.scope.lookup(escapedPrefix) !== undefined) return true;
    // Only an element looks at its own attributes: for each of very many attributes that would be quadratic.
    return (
      !isAttribute &&
      !this.mapping.strips &&
      own.some((it) => isDeclaration(it) && declaredPrefix(it) === escapedPrefix)
    );
  }

  private push(member: Member, name: Name): void {
    this.members[this.top] = member;
    this.names[this.top++] = name;
  }

  /** The usual case, known without a table: no name comes twice, but for runs of one repeated element. */
  private areGrouped(base: number, firstChild: number): boolean {
    const { names, members } = this;
    const stamp = newStamp();
    for (let index = base; index < this.top; index++) {
      const name = names[index];
      if (!name.isInterned) return false;
      if (name.stamp === stamp) {
        if (index <= firstChild) return false;
        const member = members[index] as ElementNode;
        const previous = members[index - 1] as ElementNode;
        if (member.name !== previous.name || member.namespace !== previous.namespace) return false;
      }
      name.stamp = stamp;
    }
    return true;
  }

  /** Attributes stay in front, as none of them joins a group. */
  private regroup(base: number): void {
    const groups = groupMembers(this.members.slice(base, this.top), this.names.slice(base, this.top), this.mapping);
    this.top = base;
    for (const { name, members } of groups) for (const member of members) this.push(member, name);
  }

  /** Emits the attributes of an element without element members, and then `key`, the name of its text. */
  private emitAttributesBeside(base: number, key: Name | undefined): void {
    const end = this.top;
    if (end - base > 1 && !this.areGrouped(base, end)) this.regroup(base);
    this.emitAttributes(base, end);
    if (key === undefined) return;
    for (let index = base; index < end; index++) if (this.names[index].text === key.text) throw collisionError(key);
    this.sink.name(key);
  }

  private emitAttributes(start: number, end: number): void {
    for (let index = start; index < end; index++) {
      try {
        this.sink.member(this.names[index], typedValue((this.members[index] as Attribute).value));
      } catch (error) {
        throw beneath(error, this.names[index].text);
      }
    }
  }

  private emitElements(start: number, end: number): void {
    const { sink, names } = this;
    const elements = this.members as ElementNode[];
    for (let first = start, next = start; first < end; first = next) {
      const name = names[first];
      while (++next < end && names[next] === name);
      const isList = next - first > 1 || elements[first].hints?.list === true;
      sink.name(name);
      if (isList) sink.startList();
      let index = first;
      try {
        for (; index < next; index++) this.element(elements[index]);
      } catch (error) {
        throw isList ? beneath(error, name.text, index - first) : beneath(error, name.text);
      }
      if (isList) sink.endList();
    }
  }
}
