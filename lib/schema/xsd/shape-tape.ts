// What `shape.ts` does to nodes, on a tape. It gives up at an `xsi:type`, at mixed content and at what a wildcard admits.
import { isTypeAttribute } from '../../formats/mapping/type-names.ts';
import { Form } from '../../tree/form.ts';
import { Kind } from '../../tree/kind.ts';
import { type Entry, ROOT, Type } from '../../tree/tape/entry.ts';
import { bitsOfType, Shape } from '../../tree/tape/shape-bits.ts';
import type { Tape } from '../../tree/tape/tape.ts';
import { inNamespace, type XsdShape } from './model.ts';
import { attributeTypeOf, type Plan, planOf, type Step, stepAfter } from './shape-plan.ts';

const { HasElements, HasOddAttributes, HasText } = Form;
const { Attribute: ATTRIBUTE, Leaf: LEAF, Other: OTHER } = Type;
const { List: LIST } = Shape;

/** Says whether it could, which it cannot for a root that the schema does not declare. */
export function shapeTape(shape: XsdShape, tape: Tape): boolean {
  if (tape.type(ROOT) !== Type.Document) return false;
  let root = tape.first(ROOT);
  while (tape.type(root) === OTHER) root = tape.after(root);
  const type = inNamespace(shape.elements(tape.name(root).local), tape.namespace(root))?.type();
  return type !== undefined && shapeElement(shape, tape, root, planOf(type), 0);
}

function shapeElement(shape: XsdShape, tape: Tape, element: Entry, plan: Plan, listBit: number): boolean {
  if (plan.isMixed) return false;
  if (tape.type(element) === LEAF) {
    tape.addShape(element, listBit | plan.leafBits | plan.typeBits);
    return true;
  }
  const form = tape.bits(element);
  const end = tape.after(element);
  let child = tape.first(element);
  for (; child < end && tape.type(child) === ATTRIBUTE; child = tape.after(child)) {
    if (!(form & HasOddAttributes || plan.typesAttributes)) continue;
    const attribute = { name: tape.name(child), namespace: tape.namespace(child) };
    if (isTypeAttribute(attribute)) return false;
    tape.addShape(child, bitsOfType(attributeTypeOf(shape, plan.type, attribute)));
  }
  if (!(form & HasElements)) {
    tape.addShape(element, listBit | plan.leafBits | plan.typeBits);
    for (; child < end; child = tape.after(child)) tape.addShape(child, plan.typeBits);
    return true;
  }
  tape.addShape(element, listBit);
  return !(form & HasText) && shapeChildren(shape, tape, child, end, plan);
}

function shapeChildren(shape: XsdShape, tape: Tape, first: Entry, end: Entry, plan: Plan): boolean {
  let previous: Step | undefined;
  for (let child = first; child < end; child = tape.after(child)) {
    if (tape.type(child) === OTHER) {
      if (tape.heldNode(child).kind === Kind.Element) return false;
      continue;
    }
    const step = stepAfter(previous, plan, tape.name(child), tape.namespace(child));
    if (step === undefined) return false;
    previous = step;
    if (step.isPlainText && tape.type(child) === LEAF) continue;
    if (!shapeElement(shape, tape, child, step.plan, step.repeats ? LIST : 0)) return false;
  }
  return true;
}
