import { declaredPrefix, declaredUri, isDeclaration } from '../tree/inspect.ts';
import { type Name, nameOf } from '../tree/name.ts';
import { XML_NAMESPACE, XMLNS_NAMESPACE } from '../tree/namespaces.ts';
import type { Attribute } from '../tree/nodes.ts';
import { tableKey } from '../tree/table-key.ts';

const MAX_UNBOUND = 1024;
/** Every element's namespace is compared with others, so a very long one would make a document slow. */
const MAX_URI_LENGTH = 4096;
export const URI_TOO_LONG = `a namespace has more than ${MAX_URI_LENGTH} characters`;

interface Binding {
  readonly prefix: string;
  readonly uri: string | undefined;
}

/** The prefixes that are bound at one place in a document. Each step takes constant time, however many there are. */
export class NamespaceScope {
  private defaultNamespace = '';
  private prefixes = new Map<string, string | undefined>().set('xml', XML_NAMESPACE);
  private readonly shadowed: Binding[] = [];

  /** The URI of a prefix. The empty prefix always has one, if only `''`. */
  lookup(prefix: string): string | undefined {
    return prefix === '' ? this.defaultNamespace : this.prefixes.get(tableKey(prefix));
  }

  /** The URI of an element with this name. */
  namespaceOf(name: Name): string | undefined {
    return name.isNamespaced ? this.lookup(name.prefix) : this.defaultNamespace;
  }

  bind(prefix: string, uri: string): void {
    this.shadowed.push({ prefix, uri: this.lookup(prefix) });
    // Interned, so that comparing two namespaces is comparing two addresses.
    this.set(prefix, nameOf(uri).text);
  }

  /** Binds the declarations among `attributes`. Returns what is wrong with the first bad one, if any. */
  declare(attributes: readonly Attribute[]): string | undefined {
    for (const attribute of attributes) {
      if (!isDeclaration(attribute)) continue;
      const prefix = declaredPrefix(attribute);
      const uri = declaredUri(attribute);
      const problem = bindingProblem(prefix, uri);
      if (problem !== undefined) return problem;
      this.bind(prefix, uri);
    }
    return undefined;
  }

  /** The present state, for `restore`. */
  get mark(): number {
    return this.shadowed.length;
  }

  restore(mark: number): void {
    if (this.shadowed.length === mark) return;
    while (this.shadowed.length > mark) {
      const { prefix, uri } = this.shadowed.pop() as Binding;
      this.set(prefix, uri);
    }
    // Deleting and adding one key again and again takes a Map quadratic time, so unbound prefixes are swept in bulk.
    if (this.prefixes.size > 2 * mark + MAX_UNBOUND) {
      this.prefixes = new Map([...this.prefixes].filter(([, uri]) => uri !== undefined));
    }
  }

  private set(prefix: string, uri: string | undefined): void {
    if (prefix === '') this.defaultNamespace = uri ?? '';
    else this.prefixes.set(tableKey(prefix), uri);
  }
}

export function bindingProblem(prefix: string, uri: string): string | undefined {
  if (prefix === 'xmlns' || uri === XMLNS_NAMESPACE) return 'the prefix xmlns and its namespace cannot be declared';
  if ((prefix === 'xml') !== (uri === XML_NAMESPACE)) return 'the prefix xml and its namespace go only with each other';
  if (prefix !== '' && uri === '') return 'a prefix cannot be bound to the empty namespace';
  return uri.length > MAX_URI_LENGTH ? URI_TOO_LONG : undefined;
}

/** An attribute whose prefix is not looked up yet. */
export interface OpenAttribute extends Attribute {
  namespace: string;
}

/**
 * Binds a start tag's declarations, and gives its other attributes their namespaces.
 * Returns what is wrong with them, if anything.
 */
export function resolveAttributes(scope: NamespaceScope, attributes: readonly OpenAttribute[]): string | undefined {
  for (const attribute of attributes) if (attribute.name.isDeclaration) attribute.namespace = XMLNS_NAMESPACE;
  const problem = scope.declare(attributes);
  if (problem !== undefined) return problem;
  for (const attribute of attributes) {
    if (attribute.name.prefix === '' || isDeclaration(attribute)) continue;
    const uri = scope.lookup(attribute.name.prefix);
    if (uri === undefined) return UNDECLARED_ATTRIBUTE_PREFIX;
    attribute.namespace = uri;
  }
  return undefined;
}

export const UNDECLARED_PREFIX = "an element's namespace prefix is not declared";
export const UNDECLARED_ATTRIBUTE_PREFIX = "an attribute's namespace prefix is not declared";
export const DUPLICATE_ATTRIBUTE = 'an element has the same attribute twice';

const FEW_ATTRIBUTES = 8;

function isBare(name: Name): boolean {
  return name.isInterned && !name.isNamespaced;
}

/** The index of the first attribute with the local name and namespace of an earlier one, or -1. */
export function indexOfDuplicateAttribute(attributes: readonly Attribute[]): number {
  if (attributes.length > FEW_ATTRIBUTES) {
    const seen = new Map<string, Set<string>>();
    return attributes.findIndex(({ name, namespace }) => {
      const locals = seen.getOrInsertComputed(namespace, () => new Set());
      return locals.size === locals.add(tableKey(name.local)).size;
    });
  }
  for (let index = 1; index < attributes.length; index++) {
    const { name, namespace } = attributes[index];
    for (let earlier = 0; earlier < index; earlier++) {
      const other = attributes[earlier];
      // Spares most pairs the comparison of their texts.
      if (other.name !== name && isBare(other.name) && isBare(name)) continue;
      if (other.name.local === name.local && other.namespace === namespace) return index;
    }
  }
  return -1;
}
