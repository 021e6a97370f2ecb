// Writing where a value is, as a path or a pointer, without repeating a name that is data.
import { CONTENT_KEY } from '../formats/mapping/json-form.ts';
import { spellingsOf } from '../policy/paths/names.ts';
import type { Trail } from '../policy/paths/survey.ts';
import { formatPointer } from '../tree/pointer.ts';
import { detectAll } from './suspects/detect-all.ts';

/** Stands for a name that is data. */
export const ANY = Symbol('any name');
export type Steps = readonly (string | number | typeof ANY)[];

const SHORTHAND = /^[A-Za-z_]\w*$/;

/** Without its prefix, which is the sender's to change. An attribute keeps its `@` only where `isExact`. */
function selectorOf(name: string, isExact: boolean): string {
  const spellings = spellingsOf(name);
  const spelling = spellings.findLast((it) => it.startsWith('@') === (isExact && name.startsWith('@'))) ?? name;
  if (SHORTHAND.test(spelling)) return `.${spelling}`;
  const escaped = spelling
    // A policy must escape a literal `*`, and a leading slash that could start a pattern.
    .replace(/['\\]|^\//g, '\\$&')
    .replace(
      /[*\p{Cc}\u2028\u2029\ufeff\ufffe\uffff]/gu,
      (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
  return `['${escaped}']`;
}

function selectorsOf(steps: Steps, isExact: boolean): string {
  // Names go through lists and through mixed content, but `.*` takes `#content` for a child.
  const isNeeded = (step: Steps[number], at: number): boolean =>
    step !== CONTENT_KEY || !steps.slice(at + 1).every((later) => later !== ANY);
  return steps
    .filter(isNeeded)
    .map((step) => (step === ANY ? '.*' : typeof step === 'string' ? selectorOf(step, isExact) : ''))
    .join('');
}

/** The path from the root to a field, in every item of the lists on the way. */
export function pathTo(steps: Steps): string {
  return `$${selectorsOf(steps, true)}`;
}

/** The path to these names at any depth. */
export function pathAnywhere(names: Steps): string {
  return `$..${selectorsOf(names, false).replace(/^\./, '')}`;
}

export function pointerTo(steps: Steps): string {
  return formatPointer(steps.map((step) => (step === ANY ? '*' : step)));
}

/** Leaves out the names in which a detector finds something. */
export function withoutDetected(steps: Readonly<Trail>): Steps {
  return steps.map((step) => (typeof step === 'string' && detectAll(step).length > 0 ? ANY : step));
}
