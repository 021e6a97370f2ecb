// The input schema: what a document must be valid against, and what gives XML its lists and types.
import type { RecordStep } from '../formats/records/pieces.ts';
import type { Schema } from '../schema/index.ts';
import { errorHere } from '../tree/error.ts';
import { rootOf } from '../tree/inspect.ts';
import { Kind } from '../tree/kind.ts';
import type { Node } from '../tree/nodes.ts';
import type { RouteTracker } from './routing.ts';

/** What has a `$` of its own: a whole input, or one line of NDJSON. */
export interface Admitted {
  readonly tree: Node;
  /** The tree with its schema's lists and types. It is made once, and only for outputs that need it. */
  shaped(): Node;
  /** Whether the schema that found it valid declares this path. */
  declares(steps: readonly RecordStep[]): boolean;
  /** Collects what the outputs do with it, if it can be `unrouted`. */
  readonly tracker?: RouteTracker;
}

function schemaFor(tree: Node, schemas: readonly Schema[]): Schema {
  const kind = tree.kind === Kind.Document || tree.kind === Kind.Element ? 'xsd' : 'json';
  const ofKind = schemas.filter((schema) => schema.kind === kind);
  if (ofKind.length === 0) {
    const problem = kind === 'xsd' ? 'XML, and there is no XSD' : 'JSON, and there is no JSON Schema';
    throw errorHere('schema', `the input is ${problem} for it`, 'add one to the policy\'s "schema" list');
  }
  const schema = ofKind.find((each) => each.accepts(tree));
  if (schema !== undefined) return schema;
  throw errorHere('schema', 'no schema declares the root element', 'check its namespace, which often holds a version');
}

/** An XSD can declare several root elements, and a path under another root says nothing about this document. */
function matchesRoot(tree: Node, step: RecordStep): boolean {
  const root = rootOf(tree);
  return root?.kind !== Kind.Element || step.matches(root.name, root.namespace);
}

export function admit(tree: Node, schemas: readonly Schema[], tracker?: RouteTracker): Admitted {
  if (schemas.length === 0) return { tree, shaped: () => tree, declares: () => false, tracker };
  const schema = schemaFor(tree, schemas);
  schema.validate(tree);
  let shaped: Node | undefined;
  return {
    tree,
    shaped: () => (shaped ??= schema.shape(tree)),
    declares: (steps) => schema.validates && matchesRoot(tree, steps[0]) && schema.declares?.(steps) === true,
    tracker,
  };
}
