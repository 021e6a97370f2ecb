export const TAB = 0x09;
export const LINE_FEED = 0x0a;
export const CARRIAGE_RETURN = 0x0d;
export const SPACE = 0x20;
export const EXCLAMATION = 0x21;
export const QUOTE = 0x22;
export const HASH = 0x23;
export const PERCENT = 0x25;
export const AMPERSAND = 0x26;
export const APOSTROPHE = 0x27;
export const PLUS = 0x2b;
export const COMMA = 0x2c;
export const MINUS = 0x2d;
export const DOT = 0x2e;
export const SLASH = 0x2f;
export const ZERO = 0x30;
export const NINE = 0x39;
export const COLON = 0x3a;
export const LESS_THAN = 0x3c;
export const EQUALS = 0x3d;
export const GREATER_THAN = 0x3e;
export const QUESTION = 0x3f;
export const OPEN_BRACKET = 0x5b;
export const BACKSLASH = 0x5c;
export const CLOSE_BRACKET = 0x5d;
export const LOWER_E = 0x65;
export const LOWER_F = 0x66;
export const LOWER_N = 0x6e;
export const LOWER_T = 0x74;
export const LOWER_U = 0x75;
export const OPEN_BRACE = 0x7b;
export const CLOSE_BRACE = 0x7d;
/** The first byte of U+FFFE and U+FFFF, which neither XML nor SQS can carry. */
export const NONCHARACTER_LEAD = 0xef;

/** For loops. Strings have so many inner forms that looking it up on one is slow. */
export const { charCodeAt } = String.prototype;

/** White space, which is the same four characters in JSON and XML. */
export function isSpace(byte: number): boolean {
  return byte === SPACE || byte === LINE_FEED || byte === TAB || byte === CARRIAGE_RETURN;
}

export function isNoncharacterAt(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === NONCHARACTER_LEAD && bytes[at + 1] === 0xbf && bytes[at + 2] >= 0xbe;
}

/** A table that marks the control characters, the first byte of the noncharacters, and `chars`. */
export function stopTable(chars: string): Uint8Array {
  const table = new Uint8Array(256).fill(1, 0, SPACE);
  table[NONCHARACTER_LEAD] = 1;
  for (const char of chars) table[char.charCodeAt(0)] = 1;
  return table;
}
