import { once } from '../once.ts';
import { type Finder, type Range, rangesOf } from './finder.ts';

const LETTER = String.raw`\p{L}\p{M}\p{N}`;
const LOCAL_PART = String.raw`[${LETTER}_][${LETTER}_.%+'\u2018\u2019\-]{0,127}|"[^"@\r\n]{1,64}"`;
const DOMAIN = String.raw`(?:[${LETTER}_\-]{1,63}\.){1,10}(?:xn--[\w\-]{1,59}|[A-Za-z]{2,63}|[\p{L}\p{M}]{2,63})`;
/** As in `logo@2x.png`. */
const IMAGE_NAME = /^@\d(?:\.\d)?x\.(?:png|jpe?g|gif|svg|webp|avif)$/i;
/** The annotation of a property in OData, as in `items@odata.count`. */
const ODATA_ANNOTATION =
  /^@(?:odata\.(?:count|type|bind|context|[a-z]+[A-Z]\w+)$|OData\.Community\.\w+\.|Microsoft\.Dynamics\.CRM\.)/;

/** Starting at the sign and looking back spares a try at every letter. */
const address = once(() => new RegExp(`(?:@|%40)(?=${DOMAIN})(?<=(${LOCAL_PART})(?:@|%40))${DOMAIN}`, 'gu'));

/** Up to the last percent escape of white space, or of punctuation that delimits an address, with text after it. */
const ENCODED_PREFIX = /^.*%(?:0[9ad]|2[0268c9f]|3[a-f]|5[bd]|7[b-d])(?=.)/i;
const PERCENT_ESCAPE = /^%[\da-f]{2}/i;

function addressAt({ 0: rest, 1: localPart, index, input }: RegExpExecArray): Range | undefined {
  if (IMAGE_NAME.test(rest) || ODATA_ANNOTATION.test(rest)) return undefined;
  let start = index - localPart.length;
  // In URL-encoded text the local part runs over the escapes before it, and a mask would cut the first of them in two.
  const startsInEscape = start > 0 && PERCENT_ESCAPE.test(input.slice(start - 1, start + 2));
  if (startsInEscape) start--;
  if (startsInEscape || rest.startsWith('%')) start += ENCODED_PREFIX.exec(input.slice(start, index))?.[0].length ?? 0;
  return { start, end: index + rest.length };
}

export const email: Finder = {
  clues: [String.raw`[^ \n]@[\w\x80-\xff\-]*\.`, '%40'],
  find: (text) => rangesOf(address(), text, addressAt),
};
