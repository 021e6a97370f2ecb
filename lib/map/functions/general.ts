// Truth, types and errors, and the function that is added for XML.
import { Scalar, type ValueNode } from '../../tree/nodes.ts';
import { failure } from '../errors.ts';
import { spend } from '../run.ts';
import { isTruthy } from '../values/compare.ts';
import { getObjectText } from '../values/element-text.ts';
import { Sourced } from '../values/elements.ts';
import { isList, isObject, sequence, typeOf, type Value } from '../values/value.ts';
import type { Family } from './family.ts';

const UNSAID = 'its text is shown only where it is a literal, as any other may hold a value';

function text(value: Value): Value {
  if (isList(value)) {
    spend(value.length);
    const texts = value.map(text).filter((item) => item !== undefined);
    return value.isSequence && !value.staysList ? sequence(texts) : texts;
  }
  // Text is not its element, and so takes no namespace with it.
  if (value instanceof Sourced)
    return new Scalar(value.kind, value.traits, value.data, value.start, value.end, value.hints) as ValueNode;
  return isObject(value) ? getObjectText(value) : value;
}

function error(): never {
  throw failure('the expression called $error', undefined, UNSAID);
}

function assert(condition: boolean | undefined): undefined {
  if (!condition) throw failure('an $assert does not hold', undefined, UNSAID);
}

export const GENERAL: Family = {
  boolean: { signature: '<x-:b>', body: isTruthy },
  not: { signature: '<x-:b>', body: (value: Value) => !isTruthy(value) },
  exists: { signature: '<x:b>', body: (value: Value) => value !== undefined, takesNothing: true },
  type: { signature: '<x:s>', body: typeOf },
  error: { signature: '<s?:x>', body: error, takesNothing: true },
  assert: { signature: '<bs?:x>', body: assert, takesNothing: true },
  text: { signature: '<j-:j>', body: text },
};
