// A start tag as a user gives it, checked and with its namespaces looked up.
import { stringNode } from '../tree/build.ts';
import { errorHere } from '../tree/error.ts';
import { type Name, nameOf } from '../tree/name.ts';
import { XMLNS_NAMESPACE } from '../tree/namespaces.ts';
import type { Attribute } from '../tree/nodes.ts';
import { isQName } from '../xml/chars.ts';
import type { NamespaceScope } from '../xml/namespace-scope.ts';
import { checkKeys, invalidOption, isRecord } from './check-options.ts';

export interface AttributeInit {
  readonly name: string;
  readonly value: string;
  /** Needed only for a prefix that is not declared. */
  readonly namespace?: string;
}

export interface TagInit {
  /** The URI. Default: what the name's prefix is declared as. */
  readonly namespace?: string;
  /** By name, or as a list. Namespace declarations are attributes too. */
  readonly attributes?: Readonly<Record<string, string>> | readonly AttributeInit[];
}

export interface Tag {
  readonly name: Name;
  readonly namespace: string;
  readonly attributes: readonly Attribute[];
}

export function givenText(text: unknown, what: string): string {
  if (typeof text !== 'string') throw invalidOption(`${what} must be a string`);
  return text;
}

function givenName(text: unknown): Name {
  const name = nameOf(givenText(text, 'a name'));
  if (!isQName(name)) throw errorHere('unencodable', 'an element or attribute has a name that XML does not allow');
  return name;
}

function listOf(attributes: Required<TagInit>['attributes']): readonly AttributeInit[] {
  if (isRecord(attributes))
    return Object.entries(attributes).map(([name, value]) => ({ name, value }) as AttributeInit);
  if (!Array.isArray(attributes)) throw invalidOption('attributes must be an object or a list');
  for (const attribute of attributes) checkKeys(attribute, ['name', 'value', 'namespace'], 'an attribute');
  return attributes;
}

/** `scope` has the declarations around the tag, and is left as it was. */
export function givenTag(text: string, { namespace, attributes = [] }: TagInit, scope: NamespaceScope): Tag {
  const named = listOf(attributes).map(({ name, value, namespace }) => ({
    name: givenName(name),
    value: stringNode(givenText(value, "an attribute's value")),
    namespace,
  }));
  const resolve = (prefix: string, given: string | undefined): string => {
    const uri = given === undefined ? scope.lookup(prefix) : givenText(given, 'a namespace');
    if (uri === undefined)
      throw errorHere('unencodable', 'a prefix is not declared', 'declare it, or give `namespace`');
    return uri;
  };
  const namespaceOf = (name: Name, given: string | undefined): string => {
    if (name.isDeclaration) return XMLNS_NAMESPACE;
    return name.prefix === '' && given === undefined ? '' : resolve(name.prefix, given);
  };

  const { mark } = scope;
  try {
    for (const { name, value } of named) if (name.isDeclaration) scope.bind(name.prefix && name.local, value.text);
    const name = givenName(text);
    return {
      name,
      namespace: resolve(name.prefix, namespace),
      attributes: named.map(({ name, namespace, value }) => ({ name, namespace: namespaceOf(name, namespace), value })),
    };
  } finally {
    scope.restore(mark);
  }
}
