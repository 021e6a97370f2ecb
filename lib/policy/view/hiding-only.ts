// A state of the automaton in which only hiding rules act, for content that no rule has opened.
import type { StateFacts } from '../paths/automaton.ts';
import { Position } from '../paths/positions.ts';
import type { Aspect } from './aspects.ts';
import type { ViewState } from './effect.ts';

/** A marker with no effect of its own. It covers, so every state beneath inherits it. */
const MARKER: Aspect = {
  rule: { strictCase: false, required: false },
  order: 0,
  does: 'shape',
  covers: true,
  opens: false,
};

const MARKER_POSITION = new Position<Aspect>();
MARKER_POSITION.goals.push(MARKER);

/** At and beneath the result, releasing and shaping rules do nothing, and unclassified values are shown. */
export function restrictToHiding(state: ViewState): ViewState {
  return state.plus(MARKER_POSITION);
}

export function isRestrictedToHiding({ goals }: StateFacts<Aspect>): boolean {
  return goals.some(({ of }) => of === MARKER);
}

/** The goals of a restricted state that still act: those for which `conceals` holds. */
export function selectHidingGoals(
  { goals }: StateFacts<Aspect>,
  conceals: (aspect: Aspect) => boolean,
): StateFacts<Aspect>['goals'] {
  return goals.filter(({ of }) => of !== MARKER && conceals(of));
}
