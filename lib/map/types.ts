import type { Limits } from '../tree/limits.ts';
import type { Node } from '../tree/nodes.ts';

/** A user's own functions, by name without the `$`. They get and return plain values. */
export type MapFunctions = Readonly<Record<string, (...args: never[]) => unknown>>;

/** What an expression can reach beside its input. */
export interface Scope {
  /** `$$`. Called at most once. Default: the input. */
  root?: () => Node;
  /** `$parent`. Called at most once. */
  parent?: () => Node | undefined;
  /** `$index`. */
  index?: number;
  /** `$context`. */
  context?: { tenant?: string; output?: string; locale?: string };
  /** `$millis()`. Default: the time of its first use in an evaluation. */
  now?: number;
  limits?: Limits;
  signal?: AbortSignal;
  /** Shared by the evaluations for one payload: the steps that they took beyond what their inputs' sizes explain. */
  excess?: { steps: number };
  /** Applies the reader's `..` rules, `name` rules and detectors to a string or tree that the expression decoded. */
  maskDecoded?: (decoded: Node) => Node;
  /** Told each time one of `Expression.paths` is followed. */
  onPath?: (pathId: number, found: boolean) => void;
}

/** A place in an expression's text, counted from 1. */
export interface Place {
  readonly line: number;
  readonly column: number;
}

export interface FieldPath extends Place {
  readonly text: string;
}

/** What an expression may ask of its scope, and of the values in it. */
export interface Uses {
  root: boolean;
  parent: boolean;
  index: boolean;
  now: boolean;
  /** There if any name in a result may have been a value, `besides` the keys that are written as literals. */
  namesFromValues?: { readonly besides: ReadonlySet<string> };
}

export interface Expression {
  /** A tree of maps, lists and values, or `undefined` for nothing. For `xml`, elements keep their namespaces. */
  evaluate(input: Node, scope?: Scope, target?: 'json' | 'xml'): Node | undefined;
  /** Whether the result is true, as `$boolean` sees it. */
  test(input: Node, scope?: Scope): boolean;
  readonly uses: Readonly<Uses>;
  /** The paths that name fields. The index of each is its id. */
  readonly paths: readonly FieldPath[];
}
