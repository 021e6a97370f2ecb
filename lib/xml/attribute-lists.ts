// <!ATTLIST> declarations, and what they do to a start tag.
import type { Name } from '../tree/name.ts';
import type { StringNode } from '../tree/nodes.ts';
import { tableKey } from '../tree/table-key.ts';
import { collapseSpaces, readAttributeValue } from './attribute-value.ts';
import { isNmtoken } from './chars.ts';
import type { Entities } from './entities.ts';
import type { OpenAttribute } from './namespace-scope.ts';
import type { XmlScanner } from './scanner.ts';

export interface AttributeList {
  /** For each declared attribute, whether its type is other than CDATA. */
  readonly isTokenized: Map<string, boolean>;
  readonly defaults: { readonly name: Name; readonly value: StringNode; readonly bytes: number }[];
}

/** By the `tableKey` of the element's name. */
export type AttributeLists = Map<string, AttributeList>;

const TOKENIZED_TYPES = new Set(['ID', 'IDREF', 'IDREFS', 'ENTITY', 'ENTITIES', 'NMTOKEN', 'NMTOKENS']);

export function readAttributeList(scanner: XmlScanner, entities: Entities, lists: AttributeLists): void {
  const element = tableKey(scanner.readQName().text);
  const list: AttributeList = lists.getOrInsertComputed(element, () => ({ isTokenized: new Map(), defaults: [] }));
  while (scanner.skipSpace() && !scanner.sees('>')) {
    const name = scanner.readQName();
    scanner.expectSpace();
    const isTokenized = readType(scanner);
    scanner.expectSpace();
    const written = readDefault(scanner, entities);
    if (list.isTokenized.has(tableKey(name.text))) continue;
    list.isTokenized.set(tableKey(name.text), isTokenized);
    if (written === undefined) continue;
    const value = isTokenized ? collapseSpaces(written) : written;
    list.defaults.push({ name, value, bytes: Buffer.byteLength(name.text + value.text) });
  }
}

/** Says whether the type is other than CDATA. */
function readType(scanner: XmlScanner): boolean {
  const offset = scanner.at;
  const { text } = scanner.readWord();
  if (text === 'NOTATION') {
    scanner.expectSpace();
    skipChoices(scanner, () => scanner.readNcName());
  } else if (text === '') {
    skipChoices(scanner, () => {
      if (!isNmtoken(scanner.readWord().text)) throw scanner.expected('a name token');
    });
  } else if (text !== 'CDATA' && !TOKENIZED_TYPES.has(text)) {
    throw scanner.error("expected an attribute's type", offset);
  }
  return text !== 'CDATA';
}

function skipChoices(scanner: XmlScanner, skipChoice: () => void): void {
  scanner.expect('(');
  do {
    scanner.skipSpace();
    skipChoice();
    scanner.skipSpace();
  } while (scanner.skip('|'));
  scanner.expect(')');
}

function readDefault(scanner: XmlScanner, entities: Entities): StringNode | undefined {
  if (scanner.skip('#REQUIRED') || scanner.skip('#IMPLIED')) return undefined;
  if (scanner.skip('#FIXED')) scanner.expectSpace();
  return readAttributeValue(scanner, entities);
}

/** Normalises a start tag's attributes by their types, and adds the defaults. Returns how many bytes those add. */
export function applyAttributeList(list: AttributeList, attributes: OpenAttribute[]): number {
  attributes.forEach(({ name, namespace, value }, index) => {
    if (list.isTokenized.get(tableKey(name.text)))
      attributes[index] = { name, namespace, value: collapseSpaces(value) };
  });
  if (list.defaults.length === 0) return 0;
  const given = new Set(attributes.map(({ name }) => tableKey(name.text)));
  let added = 0;
  for (const { name, value, bytes } of list.defaults) {
    if (given.has(tableKey(name.text))) continue;
    attributes.push({ name, namespace: '', value });
    added += bytes;
  }
  return added;
}
