// How names are spelled between XML and JSON under the mapping options, worked out once for each name.
import { cacheByName, MAX_REMEMBERED_MEMBERS, type Name, nameOf } from '../../tree/name.ts';
import { XMLNS_NAMESPACE, XSI_NAMESPACE } from '../../tree/namespaces.ts';
import { isNcName } from '../../xml/chars.ts';
import type { XmlOptions } from '../options.ts';
import { ATTRIBUTE_PREFIX, CONTENT_KEY, spellName, TEXT_KEY } from './json-form.ts';
import { escapeXmlName } from './xml-names.ts';

/** A JSON name as an XML name. */
export interface XmlSpelling {
  /** With any colon escaped. */
  readonly plain: Name;
  /** With its prefix, for where that is declared. */
  readonly prefixed: Name | undefined;
}

/** What a member's name says about its place in XML. */
export interface MemberForm {
  readonly role: 'element' | 'attribute' | 'text' | 'content';
  /** The whole name. */
  readonly whole: XmlSpelling;
  /** The name without the attribute prefix. */
  readonly bare: XmlSpelling;
  /** The element's name, if that is what it is whatever is declared. */
  readonly element: Name | undefined;
}

/** An XML name as a JSON name, in one namespace. */
export interface JsonSpelling {
  readonly namespace: string;
  readonly name: Name;
  /** For where siblings would collide without their prefixes. */
  readonly prefixed: Name;
  /** The prefix that reading back an escaped colon would make: right only where that is not declared. */
  readonly escapedPrefix: string | undefined;
}

export interface Mapping {
  readonly isDefault: boolean;
  readonly attributePrefix: string;
  readonly textKey: string;
  readonly strips: boolean;
  /** The caller's own prefixes, by URI. */
  readonly prefixes: ReadonlyMap<string, string>;
  /** The prefix that JSON shows for a namespace which the sender calls `sent`. */
  readonly prefixInJson: (sent: string, namespace: string) => string;
  readonly memberForm: (name: Name) => MemberForm;
  /** The names of an object's members as elements, if each is one whatever is declared. */
  readonly elementsOf: (names: readonly Name[]) => readonly Name[] | undefined;
  readonly elementSpelling: (name: Name, namespace: string) => JsonSpelling;
  readonly attributeSpelling: (name: Name, namespace: string) => JsonSpelling;
}

const MAX_MAPPINGS = 32;
const mappings = new Map<string, Mapping>();

export function mappingOf({ attributePrefix, textKey, namespaces }: XmlOptions): Mapping {
  const isDefault = attributePrefix === undefined && textKey === undefined && namespaces === undefined;
  const key = isDefault ? '' : JSON.stringify([attributePrefix, textKey, namespaces]);
  let mapping = mappings.get(key);
  if (mapping === undefined) {
    if (mappings.size === MAX_MAPPINGS) mappings.clear();
    mapping = createMapping(attributePrefix ?? ATTRIBUTE_PREFIX, textKey ?? TEXT_KEY, namespaces ?? 'keep');
    mappings.set(key, mapping);
  }
  return mapping;
}

function createMapping(
  attributePrefix: string,
  textKey: string,
  namespaces: Required<XmlOptions>['namespaces'],
): Mapping {
  const strips = namespaces === 'strip';
  const chosen = typeof namespaces === 'object' ? namespaces : {};
  const prefixes = new Map(Object.entries(chosen).map(([prefix, uri]) => [uri, prefix]));

  /** A sender's prefix gives way where it stands for another namespace: the caller's choice, or `xsi`. */
  function sendersPrefix(prefix: string): string {
    const isTaken = prefix === 'xsi' || (prefix !== '' && Object.hasOwn(chosen, prefix));
    return isTaken ? sendersPrefix(`${prefix}_`) : prefix;
  }

  function prefixInJson(sent: string, namespace: string): string {
    return namespace === XSI_NAMESPACE ? 'xsi' : (prefixes.get(namespace) ?? sendersPrefix(sent));
  }

  function spellInJson(name: Name, namespace: string, mark: string): JsonSpelling {
    if (namespace === XMLNS_NAMESPACE) {
      const declaration = nameOf(name.prefix === '' ? `${mark}xmlns` : `${mark}xmlns:${sendersPrefix(name.local)}`);
      return { namespace, name: declaration, prefixed: declaration, escapedPrefix: undefined };
    }
    const prefix = prefixInJson(name.prefix, namespace);
    const reserved = mark === '' ? textKey : undefined;
    const bare = spellName('', name.local, reserved);
    const prefixed = nameOf(mark + spellName(prefix, name.local, reserved));
    const isBare = strips || prefix === '';
    const escapedPrefix = isBare && bare.indexOf(':') > 0 ? nameOf(bare).prefix : undefined;
    return { namespace, name: isBare ? nameOf(mark + bare) : prefixed, prefixed, escapedPrefix };
  }

  function cachedSpelling(mark: string): Mapping['elementSpelling'] {
    const slotOf = cacheByName((): { last: JsonSpelling | undefined } => ({ last: undefined }));
    return (name, namespace) => {
      const slot = slotOf(name);
      if (slot.last?.namespace !== namespace) slot.last = spellInJson(name, namespace, mark);
      return slot.last;
    };
  }

  function memberForm({ text }: Name): MemberForm {
    const whole = spellInXml(text);
    const form = { whole, bare: whole, element: undefined };
    if (text === textKey) return { role: 'text', ...form };
    if (text === CONTENT_KEY) return { role: 'content', ...form };
    // Without a prefix, attributes cannot be told from elements, except for declarations.
    const isAttribute = attributePrefix === '' ? /^xmlns(:|$)/.test(text) : text.startsWith(attributePrefix);
    if (isAttribute) return { role: 'attribute', ...form, bare: spellInXml(text.slice(attributePrefix.length)) };
    return { role: 'element', ...form, element: whole.prefixed === undefined ? whole.plain : undefined };
  }

  const cachedForm = cacheByName(memberForm);
  // Objects with the same members share one array of names.
  const lastObjectOf = cacheByName((): Record<'names' | 'elements', readonly Name[]> => ({ names: [], elements: [] }));

  function elementsOf(names: readonly Name[]): readonly Name[] | undefined {
    if (names.length === 0) return names;
    const last = lastObjectOf(names[names.length - 1]);
    if (last.names === names) return last.elements;
    const elements = new Array<Name>(names.length);
    for (let index = 0; index < names.length; index++) {
      const { element } = cachedForm(names[index]);
      if (element === undefined) return undefined;
      elements[index] = element;
    }
    if (names.length <= MAX_REMEMBERED_MEMBERS) {
      last.names = names;
      last.elements = elements;
    }
    return elements;
  }

  return {
    isDefault: attributePrefix === ATTRIBUTE_PREFIX && textKey === TEXT_KEY && namespaces === 'keep',
    attributePrefix,
    textKey,
    strips,
    prefixes,
    prefixInJson,
    memberForm: cachedForm,
    elementsOf,
    elementSpelling: cachedSpelling(''),
    attributeSpelling: cachedSpelling(attributePrefix),
  };
}

function spellInXml(text: string): XmlSpelling {
  const { prefix, local } = nameOf(text);
  const plain = nameOf(escapeXmlName(text));
  if (prefix === 'xmlns') return { plain, prefixed: isNcName(local) ? nameOf(text) : undefined };
  return { plain, prefixed: isNcName(prefix) ? nameOf(`${prefix}:${escapeXmlName(local)}`) : undefined };
}
