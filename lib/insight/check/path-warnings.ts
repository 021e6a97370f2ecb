// Paths and patterns that are valid, but will not find what their author had in mind.
import { listSelectors } from '../../policy/definition/ineffective.ts';
import type { PlacedPath, ResolvedPolicy, Rule } from '../../policy/definition/types.ts';
import { parsePath } from '../../policy/paths/parse.ts';
import { comparisonsOf } from '../../policy/paths/syntax.ts';
import { typoIn } from '../../policy/paths/typos.ts';

const IN_SLASHES = /^\/.+\/[a-z]{0,6}$/s;
const IN_CURLY_QUOTES = /^[‘“„«].+[’”“»]$/s;

export function doubtsAboutPath(path: PlacedPath): string[] {
  const texts = listSelectors(parsePath(path))
    .flatMap((selector) => (selector.type === 'filter' ? comparisonsOf(selector.test) : []))
    .flatMap(({ left, right }) => [left, right])
    .flatMap((operand) => (operand.type === 'literal' && typeof operand.value === 'string' ? operand.value : []));
  return [...new Set(texts)]
    .filter((text) => IN_CURLY_QUOTES.test(text))
    .map((text) => `the curly quotes in ${JSON.stringify(text)} are a part of the text`);
}

/** A rule gets past an editor's typo, but not to release a value, nor to find a required one by an exact name. */
export function needsExactPath({ classification, required, strictCase }: Rule, policy: ResolvedPolicy): boolean {
  const level = classification?.level;
  if (level === undefined) return required;
  return level > policy.unclassified ? required && strictCase : policy.unclassified > 0 || required;
}

export function doubtsAboutTyping({ text }: PlacedPath): string[] {
  const typo = typoIn(text);
  if (typo === undefined) return [];
  return [`in ${text}, ${typo}, which a name must have too: take it out, or write it in brackets as a \\u escape`];
}

export function doubtsAboutPattern(pattern: string): string[] {
  if (IN_SLASHES.test(pattern)) return ['this pattern looks for its slashes too: leave them out, or write \\/ for one'];
  return IN_CURLY_QUOTES.test(pattern) ? ['this pattern looks for its curly quotes too: use straight ones'] : [];
}
