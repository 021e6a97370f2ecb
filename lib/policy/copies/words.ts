// A text as words, however it is spelled or escaped.
import { recordWork } from '../../tree/deadline.ts';
import { tableKey } from '../../tree/table-key.ts';
import type { Range } from '../detect/finder.ts';
import { once } from '../once.ts';
import { loosen } from '../paths/loose.ts';

export interface Word extends Range {
  /** The same for words that differ only in letter case, accents and Unicode form. */
  readonly key: string;
}

/** A text, or the text with its escapes read. */
export interface Reading {
  readonly text: string;
  /** Where each of its units, and its end, stand in the text as it is written. */
  readonly offsets?: readonly number[];
}

/** These are written without spaces, or with endings joined on, so each of their characters counts as a word. */
const UNSPACED = ['Han', 'Hiragana', 'Katakana', 'Hangul', 'Thai', 'Lao', 'Khmer', 'Myanmar', 'Tibetan']
  .map((script) => `\\p{sc=${script}}`)
  .join('');
/** Also the half-width voicing marks and the later parts of a Korean syllable, which other forms join to their letter. */
const MARK = '[\\p{M}\\uff9e\\uff9f\\u1160-\\u11ff]';
const LETTER = `[[\\p{L}\\p{N}]--[${UNSPACED}]]`;
/** The engine takes stack for each character of a match, so a longer run counts as several words. */
const MAX_WORD = 4096;
const WORD = `[${UNSPACED}\\p{So}]${MARK}{0,${MAX_WORD}}|${LETTER}[${LETTER}\\p{M}]{0,${MAX_WORD}}`;
const ASCII_WORD = new RegExp(`[A-Za-z\\d]{1,${MAX_WORD + 1}}`, 'g');
const NOT_ASCII = /[^\0-\x7f]/;

const anyWord = once(() => new RegExp(WORD, 'gv'));

/** Latin letters that Unicode does not decompose, so that `loosen` leaves them. */
const BASE_LETTERS: Readonly<Record<string, string>> = { ø: 'o', ł: 'l', đ: 'd', ð: 'd', æ: 'ae', œ: 'oe', þ: 'th' };
/** How German, the Nordic languages and passports spell letters in ASCII. */
const DIGRAPHS: Readonly<Record<string, string>> = {
  ...BASE_LETTERS,
  ä: 'ae',
  ö: 'oe',
  ü: 'ue',
  å: 'aa',
  ø: 'oe',
  đ: 'dj',
};
const REPLACEABLE_LETTER = /[äöüåøłđðæœþ]|[aou]\u0308|a\u030a/gi;
const DIGRAPH_LETTER = /[äöüåøđ]|\u0308|\u030a/i;

function createKey(word: string, replacements: Readonly<Record<string, string>>): string {
  if (!NOT_ASCII.test(word)) return tableKey(word.toLowerCase());
  const replaced = word.replace(
    REPLACEABLE_LETTER,
    (letter) => replacements[letter.toLowerCase().normalize()] ?? letter,
  );
  return tableKey(loosen(replaced));
}

export function wordsOf(text: string): Word[] {
  const isAscii = !NOT_ASCII.test(text);
  const pattern = isAscii ? ASCII_WORD : anyWord();
  const words: Word[] = [];
  pattern.lastIndex = 0;
  for (let match = pattern.exec(text); match !== null; match = pattern.exec(text)) {
    const key = isAscii ? tableKey(match[0].toLowerCase()) : createKey(match[0], BASE_LETTERS);
    words.push({ key, start: match.index, end: pattern.lastIndex });
  }
  return words;
}

/**
 * Returns the words of `text`, and a second list with `ue` for `ü` and its like if `text` has such a letter.
 * Folding `ue` to `u` instead would make `Joel` equal `Jol`, and `Sue` equal `Su`.
 */
export function listSpellings(text: string): Word[][] {
  const words = wordsOf(text);
  if (!DIGRAPH_LETTER.test(text)) return [words];
  return [words, words.map(({ start, end }) => ({ key: createKey(text.slice(start, end), DIGRAPHS), start, end }))];
}

/** A URL that is put inside another is encoded once more. */
const PERCENT = '%(?:25){0,3}';
const FOLLOWING_BYTE = `(?:${PERCENT}[89ab][\\da-f])`;
/** One character as a URL, JSON or HTML escapes it, one that cannot be seen, or the `T` that joins a date to its time. */
const ESCAPE = [
  `${PERCENT}(?:[cd][\\da-f]${FOLLOWING_BYTE}|e[\\da-f]${FOLLOWING_BYTE}{2}|f[0-4]${FOLLOWING_BYTE}{3}|[\\da-f]{2})`,
  '\\\\(?:u[\\da-f]{4}|[nrt])',
  '&(?:#\\d{1,7}|#x[\\da-f]{1,6}|[a-z]{2,8});',
  '(?<=\\d-\\d\\d)T(?=\\d\\d:)',
  '[\\p{Cf}\\p{DI}\\ufffd]',
].join('|');
const anyEscape = once(() => new RegExp(ESCAPE, 'giu'));
const MAY_ESCAPE = /[%\\&\u00ad-\uffff]|T\d\d:/;

/** Accents make no difference, so most of HTML's names for Latin letters need no table. Any other parts two words. */
const ACCENTED = /^&([a-z])(acute|grave|circ|uml|tilde|ring|cedil|caron|ogon|macr|breve|dot|dblac);$/i;
/** The accents that select a digraph. */
const COMBINING_MARKS: Readonly<Record<string, string>> = { uml: '\u0308', ring: '\u030a' };
const OTHER_LETTERS = new Map(
  Object.entries({ szlig: 'ß', aelig: 'æ', oelig: 'œ', oslash: 'ø', eth: 'ð', thorn: 'þ', lstrok: 'ł', shy: '' }),
);

function unescaped(written: string): string {
  if (written[0] === '%') {
    const bytes = Buffer.from(written.replace(/%(?:25)*(?=[\da-f]{2})/gi, ''), 'hex');
    return bytes.toString(bytes.length === 1 ? 'latin1' : 'utf8');
  }
  if (written[0] === '\\') return written.length === 2 ? ' ' : String.fromCharCode(Number(`0x${written.slice(2)}`));
  if (written[0] !== '&') return /t/i.test(written) ? ' ' : '';
  if (written[1] !== '#') {
    const accented = ACCENTED.exec(written);
    if (accented !== null) return accented[1] + (COMBINING_MARKS[accented[2].toLowerCase()] ?? '');
    return OTHER_LETTERS.get(written.slice(1, -1).toLowerCase()) ?? ' ';
  }
  const code = Number(`0${written.slice(2, -1)}`);
  return code <= 0x10ffff ? String.fromCodePoint(code) : ' ';
}

/** What looks like an escape may be none, so the text as it is written is always one of them. */
export function readingsOf(written: string): Reading[] {
  recordWork(written.length);
  const escapes = MAY_ESCAPE.test(written) ? [...written.matchAll(anyEscape())] : [];
  if (escapes.length === 0) return [{ text: written }];
  const offsets: number[] = [];
  let text = '';
  let done = 0;
  for (const { 0: found, index } of escapes) {
    const character = unescaped(found);
    text += written.slice(done, index) + character;
    while (done < index) offsets.push(done++);
    while (offsets.length < text.length) offsets.push(index);
    done += found.length;
  }
  text += written.slice(done);
  while (done <= written.length) offsets.push(done++);
  return [{ text: written }, { text, offsets }];
}
