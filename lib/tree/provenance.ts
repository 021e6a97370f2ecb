// What a view records about a value for the later steps: maps and output schemas.
import { Scalar, type ValueNode } from './nodes.ts';

/** The value before `translate` or `format`, or `value` itself if it is not localised. */
export function getSourceValue(value: ValueNode): ValueNode {
  return value.hints?.source ?? value;
}

/** A copy of `value` with the `Trait` bits of `added` set. */
export function addTraits({ kind, traits, data, start, end, hints }: ValueNode, added: number): ValueNode {
  return new Scalar(kind, traits | added, data, start, end, hints) as ValueNode;
}
