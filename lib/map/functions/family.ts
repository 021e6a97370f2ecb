import type { Implementation } from '../signature.ts';
import type { Invoker } from '../values/strings.ts';

export interface Definition {
  readonly signature: string;
  readonly body: Implementation;
  /** Calls `body` in place of a direct call, for a signature with `t` whose body takes primitive strings. */
  readonly invoke?: Invoker;
  /** Whether the body runs when its first argument is nothing. Else the result is nothing. */
  readonly takesNothing?: boolean;
}

/** Functions by name. Passed to one such as `$map`, each gets as many arguments as its body has before a default. */
export type Family = Readonly<Record<string, Definition>>;
