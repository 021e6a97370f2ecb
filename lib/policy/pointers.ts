// The names beneath a field that a reader does not get at all are a part of its value, and those under `names` or with
// a finding are data. An error's pointer ends before them.
import { TreeshiftError } from '../tree/error.ts';
import { nameOf } from '../tree/name.ts';
import { formatPointer, parsePointer } from '../tree/pointer.ts';
import { levelOf } from './context.ts';
import { type Engine, engineOf } from './engine.ts';
import type { Context, Policy } from './types.ts';
import type { ViewState } from './view/effect.ts';

/** The document may be unreadable, so whatever depends on it is taken to match: filters, pairs and lists of one. */
function atWidest(start: ViewState): ViewState {
  let state = start;
  for (let before: ViewState | undefined; state !== before;) {
    before = state;
    const filtered = before.filtering.flatMap(({ of }) => of.filters.map(({ next }) => next));
    for (const position of [...before.ifLone, ...filtered]) state = state.plus(position);
  }
  return state;
}

const hidesNames = ({ verdict }: ViewState): boolean => (verdict.removal ?? verdict.namesMask) !== undefined;

/** How many `steps` into a document a reader may be told of. */
export function shownByPolicy(engine: Engine, context: Context = {}, steps: readonly string[]): number {
  const { automaton, scanName } = engine.planFor(levelOf(engine.policy, context), context.operation);
  const { start } = automaton;
  let states: ViewState[] = [start];
  for (const [index, step] of steps.entries()) {
    states = states.map(atWidest);
    if (states.some(hidesNames) || scanName?.scanStep(step).length) return index;
    const asPair = (state: ViewState): ViewState =>
      state.pairs.reduce((sum, { byMember }) => sum.plus(byMember), state);
    const next = states.map((state) => asPair(state).member(nameOf(step)));
    // Digits may be a name, an item's index, or at the start a line of NDJSON.
    if (/^\d{1,9}$/.test(step)) {
      next.push(...states.map((state) => state.item(Number(step), Number(step) + 1)), ...(index === 0 ? [start] : []));
    }
    states = [...new Set(next)];
  }
  return steps.length;
}

/** Cuts an error's pointer to what all of `readers` may be told of, and returns the error to be thrown again. */
export function forReaders(
  error: unknown,
  policy: Policy | undefined,
  readers: readonly { context?: Context }[],
): unknown {
  if (policy === undefined || !(error instanceof TreeshiftError) || !error.pointer) return error;
  const steps = parsePointer(error.pointer);
  const counts = readers.map(({ context }) => shownByPolicy(engineOf(policy), context, steps));
  error.pointer = formatPointer(steps.slice(0, Math.min(...counts)));
  return error;
}
