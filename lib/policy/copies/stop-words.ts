// The words that `copies: words` does not search for by themselves. Words of under three letters are skipped anyway.

const STOP_WORDS = new Set(
  `the and for with from into onto upon over under about after before between through without that this these those
  than then there their they them which what when where while who whom whose are was were been being has had have does
  not nor but its our your also such und für pour avec para`.split(/\s+/),
);

/** Each of these is also someone's name, so it is a stop word only where its lower case stands out: `Ada van Dijk`. */
const LOWER_CASE_STOP_WORDS = new Set(
  `van von vom der den dem des die das del della dos los las les ter ten zum zur bin ibn aux sur con por mit
  per via all any her his him she you out off`.split(/\s+/),
);

/** `isMixedCase` says that the text which holds `word` has upper-case letters. */
export function isStopWord(word: string, isMixedCase: boolean): boolean {
  const letters = /^\p{P}*(\p{L}+)\p{P}*$/u.exec(word.slice(0, 32))?.[1] ?? '';
  return STOP_WORDS.has(letters.toLowerCase()) || (isMixedCase && LOWER_CASE_STOP_WORDS.has(letters));
}
