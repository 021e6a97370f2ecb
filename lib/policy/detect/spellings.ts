// Other ways to write what a detector knows. Each is rewritten plainly and searched as well as the text itself.
import { once } from '../once.ts';
import { type Finder, outermost, type Range } from './finder.ts';

type Find = Finder['find'];

/** Also searches the text in which each match of `pattern` is replaced by one character, or by none. */
function alsoRewritten(find: Find, pattern: () => RegExp, replace: (written: string) => string): Find {
  return (text) => {
    /** For each character of the new text, where it starts in `text`, and its length there unless that is 1. */
    const starts: number[] = [];
    const lengths = new Map<number, number>();
    let done = 0;
    const rewritten = text.replace(pattern(), (written: string, at: number) => {
      const plain = replace(written);
      while (done < at) starts.push(done++);
      if (plain !== '') lengths.set(starts.push(at) - 1, written.length);
      done = at + written.length;
      return plain;
    });
    if (done === 0) return find(text);
    while (done < text.length) starts.push(done++);
    const inText = ({ start, end }: Range): Range => ({
      start: starts[start],
      end: starts[end - 1] + (lengths.get(end - 1) ?? 1),
    });
    return outermost([...find(text), ...find(rewritten).map(inText)]);
  };
}

/** With U+FFFD, which a repair leaves of a control character. */
const INVISIBLE = String.raw`\p{Default_Ignorable_Code_Point}\ufffd`;
const BLANK = String.raw`\p{White_Space}\u2800`;
/** With the hyphen bullet, and the mark that Japanese keyboards give for a dash. */
const DASH = String.raw`\p{Dash}\u2043\u30fc`;

const invisibles = once(() => new RegExp(`[${INVISIBLE}]`, 'gu'));
const oddGaps = once(() => new RegExp(`[${BLANK}${INVISIBLE}]{2,1024}|(?![ -])[${BLANK}${INVISIBLE}${DASH}]`, 'gu'));
const blank = once(() => new RegExp(`[${BLANK}]`, 'u'));
const dash = once(() => new RegExp(`[${DASH}]`, 'u'));

/** Reads past invisible characters. The clues stay, as the prefilter lets any character beyond ASCII be skipped. */
export function pastInvisibles({ clues, find }: Finder): Finder {
  return { clues, find: alsoRewritten(find, invisibles, () => '') };
}

/** A reference to a character, also with its `&` escaped once more. Only names of separators are listed. */
const ENTITY = /&(?:amp;)?(?:#\d{1,7}|#x[\da-f]{1,6}|(?:nb|en|em|thin|num|hair)sp|[nm]?dash|hyphen|shy|zwn?j);/gi;
const ENTITY_CLUE = String.raw`\d&[#a-z]`;
const ENTITY_AFTER_DIGIT = new RegExp(ENTITY_CLUE, 'i');

/** Returns one UTF-16 code unit, or none for an invisible character. */
function decodeEntity(entity: string): string {
  if (!entity.includes('#')) return /sp;/i.test(entity) ? ' ' : /dash|hyphen/i.test(entity) ? '-' : '';
  // With the leading zero, `Number` reads both `160` and `xA0`.
  const codePoint = Number(`0${entity.slice(entity.indexOf('#') + 1, -1)}`);
  return codePoint > 0xffff ? '?' : String.fromCharCode(codePoint);
}

/** Like `pastInvisibles`, and reads any run of blank space as one space and any dash as a hyphen, also as entities. */
export function withAnyGaps({ clues, find }: Finder): Finder {
  const plainGap = (gap: string): string => (blank().test(gap) ? ' ' : dash().test(gap) ? '-' : '');
  const findPastGaps = alsoRewritten(find, oddGaps, plainGap);
  const findPastEntities = alsoRewritten(findPastGaps, () => ENTITY, decodeEntity);
  return {
    clues: [...clues, ENTITY_CLUE],
    find: (text) => (text.includes('&') && ENTITY_AFTER_DIGIT.test(text) ? findPastEntities : findPastGaps)(text),
  };
}

const ENCODED_NUMBER = [String.raw`%[2-7][\da-f]\d\d`, String.raw`%[2-7][\da-f][a-z]{2}\d\d`, String.raw`\+\d\d*\+\d`];
const ESCAPE = /%[2-7][\da-f]|\+/gi;
/** Also twice over, and as JSON and HTML write the punctuation of a URL or a document that they hold. */
const ANY_ESCAPE = /%(?:25){0,2}[2-7][\da-f]|\\u00[2-7][\da-f]|\\\/|&(?:quot|apos|#34|#39);|\+/gi;
const ENCODED_SECRET = [
  ...['%3[ad]', '%253[ad]', '%2525', '%5d=', 'bearer[%+]', 'basic[%+]'],
  ...[String.raw`\\u00[23]`, String.raw`:\\/`, '&quot;', '&apos;', '&#3[49];'],
];

function characterOf(written: string): string {
  if (written === '+') return ' ';
  if (written[0] === '&') return /quot|34/i.test(written) ? '"' : "'";
  return written === '\\/' ? '/' : String.fromCharCode(Number.parseInt(written.slice(-2), 16));
}

/** As in a URL or a form: `%20` or `+` for a space, `%2B` for a plus. */
export const alsoUrlEncoded = (finder: Finder): Finder => alsoDecoded(finder, ESCAPE, ENCODED_NUMBER);

export const alsoEscaped = (finder: Finder): Finder => alsoDecoded(finder, ANY_ESCAPE, ENCODED_SECRET);

/** Only a text with one of the `signs` is decoded. */
function alsoDecoded({ clues, find }: Finder, escapes: RegExp, signs: readonly string[]): Finder {
  const anySign = new RegExp(signs.join('|'), 'i');
  const findDecoded = alsoRewritten(find, () => escapes, characterOf);
  return { clues: [...clues, ...signs], find: (text) => (anySign.test(text) ? findDecoded(text) : find(text)) };
}
