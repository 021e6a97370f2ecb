// A schema's patterns are ECMAScript's, and run on RE2, in linear time.
import { testWithinDeadline } from '../../tree/regex-deadline.ts';
import { loadRe2 } from '../libraries.ts';
import type { Pattern } from './rule.ts';

// What the two dialects mean differently by the same sign.
const SPACES = '\\t-\\r \\xa0\\u1680\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000\\ufeff';
const NOT_SPACES =
  '\\x00-\\x08\\x0e-\\x1f!-\\x9f\\xa1-\\u167f\\u1681-\\u1fff\\u200b-\\u2027\\u202a-\\u202e\\u2030-\\u205e' +
  '\\u2060-\\u2fff\\u3001-\\ufefe\\uff00-\\u{10ffff}';
const ANY = '\\x00-\\u{10ffff}';
const INSIDE_CLASS: Readonly<Record<string, string>> = { '\\s': SPACES, '\\S': NOT_SPACES, '\\b': '\\x08', '[': '\\[' };
const OUTSIDE_CLASS: Readonly<Record<string, string>> = {
  '\\s': `[${SPACES}]`,
  '\\S': `[^${SPACES}]`,
  '.': '[^\\n\\r\\u2028\\u2029]',
  '[^]': `[${ANY}]`,
  '[]': `[^${ANY}]`,
};

function spelledOut(piece: string): string {
  if (/^\\[1-9k]/.test(piece)) throw new SyntaxError('it has a back-reference');
  if (piece[0] === '(') throw new SyntaxError(`it has a look-${piece[2] === '<' ? 'behind' : 'ahead'}`);
  if (piece[0] !== '[' || piece in OUTSIDE_CLASS) return OUTSIDE_CLASS[piece] ?? piece;
  return `[${piece.slice(1).replace(/\\.|\[/gs, (inner) => INSIDE_CLASS[inner] ?? inner)}`;
}

/** Throws an error that says what RE2 cannot take. */
export function compilePattern(source: string): Pattern {
  const { RE2JS } = loadRe2();
  const plain = source.replace(/\\.|\[(?:\\.|[^\]\\])*\]|\.|\(\?<?[=!]/gs, spelledOut);
  const compiled = RE2JS.compile(RE2JS.translateRegExp(plain));
  return { test: (text) => testWithinDeadline(compiled, text) };
}
