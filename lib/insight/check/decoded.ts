// The texts that an output's map decodes from base64 or URL encoding. A search of the sample cannot see into them.
import type { Expression } from '../../map/index.ts';
import { Engine } from '../../policy/engine.ts';
import { selectUnanchoredRules } from '../../policy/view/decoded.ts';
import { parseString } from '../../policy/view/parse-string.ts';
import { Kind } from '../../tree/kind.ts';
import type { Node, ValueNode } from '../../tree/nodes.ts';
import type { TracedDocument } from '../documents.ts';
import { traceOf } from '../trace.ts';
import { rerun, type Trial } from '../trial.ts';

/** A policy as it applies to decoded values: its `..` and `name` rules and its detectors, without an allow-list. */
export function createDecodedEngine({ policy, rules }: Engine): Engine {
  const engine = new Engine({ ...policy, unclassified: 0, steps: undefined });
  return Object.assign(engine, { rules: selectUnanchoredRules(rules) });
}

/** Traces each distinct text before masking. `engine` is from `createDecodedEngine`. */
export function traceDecodedTexts(engine: Engine, trial: Trial): TracedDocument[] {
  const { map } = trial.target;
  if (map === undefined) return [];
  const texts = new Map<string, ValueNode>();
  const evaluate: Expression['evaluate'] = (input, scope, syntax) => {
    function maskDecoded(decoded: Node): Node {
      if (decoded.kind === Kind.String) texts.set(decoded.text, decoded);
      return scope?.maskDecoded?.(decoded) ?? decoded;
    }
    return map.evaluate(input, { ...scope, maskDecoded }, syntax);
  };
  rerun({ ...trial, target: { ...trial.target, map: { ...map, evaluate } } });
  return [...texts.values()].map((text) => ({ base: [], trace: traceOf(engine, parseString(text)?.tree ?? text) }));
}
