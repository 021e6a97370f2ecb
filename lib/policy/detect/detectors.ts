import { recordWork } from '../../tree/deadline.ts';
import { Kind } from '../../tree/kind.ts';
import type { ValueNode } from '../../tree/nodes.ts';
import type { Detector, DetectorType } from '../definition/types.ts';
import { type CompiledMask, compileMask } from '../masks/mask.ts';
import { card, MIN_CARD_DIGITS } from './card.ts';
import { email } from './email.ts';
import { type Finder, outermost, type Range } from './finder.ts';
import { iban } from './iban.ts';
import { ip } from './ip.ts';
import { jwt } from './jwt.ts';
import { nationalNumbersOf } from './national.ts';
import { compilePattern } from './pattern.ts';
import { valueGroupOf } from './pattern-source.ts';
import { phone } from './phone.ts';
import { createPrefilter, type Prefilter } from './prefilter.ts';
import { secret } from './secret.ts';
import { alsoEscaped, alsoUrlEncoded, pastInvisibles, withAnyGaps } from './spellings.ts';
import { ssn } from './ssn.ts';

/** A range of a value's `text`, and what found it. */
export interface Finding extends Range {
  readonly detector: Detector;
  /** The detector's mask. */
  readonly mask: CompiledMask;
}

/** What is found in a value, ordered by `start`; findings may overlap. Pass them to `hideFindings`. */
export type Scanner = (value: ValueNode) => readonly Finding[];

export const FINDERS: Readonly<Record<DetectorType, Finder>> = {
  card: withAnyGaps(alsoUrlEncoded(card)),
  iban: withAnyGaps(alsoUrlEncoded(iban)),
  email: pastInvisibles(email),
  ip: alsoUrlEncoded(pastInvisibles(ip)),
  phone: withAnyGaps(alsoUrlEncoded(phone)),
  ssn: withAnyGaps(alsoUrlEncoded(ssn)),
  jwt: pastInvisibles(jwt),
  secret: alsoEscaped(secret),
};

const NO_FINDINGS: readonly Finding[] = [];
/** Stands among the prefilter's bits for a pattern or national numbers, which have no clues and so see every value. */
const ALWAYS = 1 << Object.keys(FINDERS).length;

/** One serves every policy: it holds nothing of the values that it has seen. */
let sharedPrefilter: Prefilter | undefined;

function builtInPrefilter(): Prefilter {
  const clues = Object.values(FINDERS).map((finder) => finder.clues);
  // Of all that these find, only a card can be a JSON number.
  sharedPrefilter ??= createPrefilter(clues, MIN_CARD_DIGITS);
  return sharedPrefilter;
}

/** Stored policies use these on whole matches. On a group alone they would show more of it, or give another hash. */
const WHOLE_MATCH_MASKS: readonly string[] = ['partial', 'email', 'ip', 'date', 'bucket', 'hash'];

/** A group may be named `value` by chance. So unless `group` says so, it counts only where that gives no data away. */
function isGroupOnly({ pattern, mask, group }: Detector & { type: 'pattern' }): boolean {
  const value = valueGroupOf(pattern);
  if (value === undefined || value.isRepeated) return false;
  return group ?? (value.hasFixedContext && !WHOLE_MATCH_MASKS.includes(mask.type));
}

function findOf(detector: Detector): Finder['find'] {
  if (detector.type === 'pattern') return compilePattern(detector.pattern, isGroupOnly(detector));
  const { find } = FINDERS[detector.type];
  if (detector.regions === undefined) return find;
  const national = withAnyGaps(alsoUrlEncoded({ clues: [], find: nationalNumbersOf(detector.regions) }));
  return (text) => outermost([...find(text), ...national.find(text)]);
}

/** What of a finding must be equal for an exception to apply. */
function essenceOf(type: Detector['type'], text: string): string {
  if (type === 'email') return text.toLowerCase();
  return ['card', 'iban', 'phone', 'ssn'].includes(type) ? text.replace(/[^\p{L}\p{N}]/gu, '').toLowerCase() : text;
}

function withExceptions({ type, except }: Detector, find: Finder['find']): Finder['find'] {
  if (except === undefined) return find;
  const allowed = new Set(except.map((text) => essenceOf(type, text)));
  return (text) => find(text).filter(({ start, end }) => !allowed.has(essenceOf(type, text.slice(start, end))));
}

/** Give it the detectors that are above the reader's level. */
export function compileDetectors(detectors: readonly Detector[]): Scanner {
  const searches = detectors.map((detector) => ({
    detector,
    mask: compileMask(detector.mask),
    bit: detector.type === 'pattern' || detector.regions ? ALWAYS : 1 << Object.keys(FINDERS).indexOf(detector.type),
    find: withExceptions(detector, findOf(detector)),
  }));
  const wanted = searches.reduce((bits, { bit }) => bits | bit, 0);
  const prefilter = wanted & ~ALWAYS ? builtInPrefilter() : () => 0;

  const search = (text: string, suspects: number): readonly Finding[] => {
    recordWork(text.length);
    const findings: Finding[] = [];
    for (const { detector, mask, bit, find } of searches) {
      if (suspects & bit) for (const { start, end } of find(text)) findings.push({ start, end, detector, mask });
    }
    return findings.length > 1 ? findings.sort((a, b) => a.start - b.start) : findings;
  };
  return (value) => {
    if (value.kind !== Kind.String && value.kind !== Kind.Number) return NO_FINDINGS;
    const suspects = (prefilter(value) | ALWAYS) & wanted;
    return suspects === 0 ? NO_FINDINGS : search(value.text, suspects);
  };
}
