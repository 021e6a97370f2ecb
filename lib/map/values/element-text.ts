// The text of an element whose JSON form is an object.
import { ATTRIBUTE_PREFIX, CONTENT_KEY, isMixed, TEXT_KEY } from '../../formats/mapping/json-form.ts';
import { Form } from '../../tree/form.ts';
import { Kind } from '../../tree/kind.ts';
import { ElementNode, isValue } from '../../tree/nodes.ts';
import { spend } from '../run.ts';
import { entriesOf, fieldReader } from './objects.ts';
import { joinStrings } from './strings.ts';
import { isList, isObject, type List, type ObjectValue, typeOf, type Value } from './value.ts';

const readText = fieldReader(TEXT_KEY);
const readContent = fieldReader(CONTENT_KEY);

/** Appends the text nodes beneath `value` to `texts`, in document order and without attribute values. */
function collectTexts(value: Value, texts: List): List {
  spend(1);
  if (value instanceof ElementNode) {
    for (const child of value.children) if (child.kind === Kind.Element || isValue(child)) collectTexts(child, texts);
  } else if (isList(value)) {
    for (const item of value) collectTexts(item, texts);
  } else if (isObject(value)) {
    for (const [key, member] of entriesOf(value)) if (!key.startsWith(ATTRIBUTE_PREFIX)) collectTexts(member, texts);
  } else if (typeOf(value) !== 'null') {
    texts.push(value);
  }
  return texts;
}

/** The `#text` of `object`, or all the text of its mixed content; `undefined` if it has neither. */
export function getObjectText(object: ObjectValue): Value {
  if (object instanceof ElementNode) {
    if (isMixed(object)) return joinStrings(collectTexts(object, []));
    return object.form & Form.HasElements ? undefined : readText(object);
  }
  const content = readContent(object);
  return isList(content) ? joinStrings(collectTexts(content, [])) : readText(object);
}
