// Which fields of a view `each`, `when` and `map` pass on. No search of a result finds a value that a map has cut or
// encoded, so each field is changed in the sample instead: it is passed on if the result changes too, or fails.
import type { Expression } from '../map/index.ts';
import { joined } from '../pipeline/readers.ts';
import type { Range } from '../policy/detect/finder.ts';
import { TreeshiftError } from '../tree/error.ts';
import type { Node, ValueNode } from '../tree/nodes.ts';
import { altered } from './alter.ts';
import { pathTo } from './places.ts';
import type { Suspect } from './suspects/suspects.ts';
import type { Trace } from './trace.ts';
import { rerun, type Trial } from './trial.ts';

/** A value, a part of one or a key, of which it is asked whether it is passed on. */
export type Candidate = Pick<Suspect, 'steps' | 'text' | 'within'> & Partial<Pick<Suspect, 'kind' | 'evidence'>>;

/** Those of one document that its view holds, or may hold. */
interface Candidates {
  readonly trace: Trace;
  readonly suspects: readonly Candidate[];
}

interface Field {
  readonly suspects: Candidate[];
  readonly ranges: Map<ValueNode, Range[]>;
  readonly keys: string[];
}

/** Two, since rounding can give one other value the same result. */
const DIGIT_STEPS = [1, 5];

function fieldsOf(documents: readonly Candidates[]): Field[] {
  const fields = new Map<string, Field>();
  for (const { trace, suspects } of documents) {
    for (const suspect of suspects.filter(({ evidence }) => evidence !== 'comment')) {
      const { steps, kind, evidence, within, text } = suspect;
      const id = JSON.stringify([pathTo(steps), kind, evidence]);
      const field: Field = fields.getOrInsertComputed(id, () => ({ suspects: [], ranges: new Map(), keys: [] }));
      field.suspects.push(suspect);
      if (within === undefined) field.keys.push(text);
      else {
        const { value } = trace.values[within.index];
        field.ranges.getOrInsert(value, []).push(within);
      }
    }
  }
  return [...fields.values()];
}

/** Each call gives a `when` that answers as the first did, so that a change moves no record in or out. */
function repeating(when: Expression): () => Expression {
  const answers: boolean[] = [];
  return () => {
    let asked = 0;
    return { ...when, test: (input, scope) => (answers[asked++] ??= when.test(input, scope)) };
  };
}

export function deliveredOf({ sample, settings, target }: Trial, documents: readonly Candidates[]): Set<Candidate> {
  const when = target.when && repeating(target.when);
  const opened = new Map(documents.flatMap(({ trace }) => [...trace.opened]));
  // A schema would refuse the changed values, and the JSON form has all that another format has.
  const to = target.map === undefined ? target.to : 'json';

  function resultOf(tree: Node): Buffer | undefined {
    const bare = { ...target, to, schema: undefined, when: when?.() };
    const outcome = rerun({ sample: { ...sample, tree }, settings, target: bare });
    return outcome instanceof TreeshiftError ? undefined : joined(outcome.parts);
  }

  const result = resultOf(sample.tree);
  const changesResult = ({ ranges, keys }: Field, step: number): boolean => {
    const other = altered(sample.tree, { ranges, keys, opened, step });
    return result === undefined || other === undefined || !resultOf(other)?.equals(result);
  };
  if (result?.length === 0) return new Set();
  const passed = fieldsOf(documents).filter((field) => DIGIT_STEPS.some((step) => changesResult(field, step)));
  return new Set(passed.flatMap(({ suspects }) => suspects));
}
