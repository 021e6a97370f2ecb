// A pattern's NFA, read from the program that re2js compiles. That program is no public API, so re2js is pinned.
import { VALUE_GROUP, valueGroupOf } from '../detect/pattern-source.ts';
import { loadRe2 } from '../libraries.ts';

/** A bit for each ASCII character, and `NON_ASCII` for all others together. */
export type CharSet = bigint;

const ASCII_COUNT = 128;
const NON_ASCII: CharSet = 1n << BigInt(ASCII_COUNT);

export interface NfaState {
  /** Unique within one NFA. */
  readonly id: number;
  /** The characters that this state consumes. `undefined` for an epsilon transition, which anchors count as. */
  readonly chars: CharSet | undefined;
  readonly successors: readonly NfaState[];
  /** Set where the `value` group opens or closes, and where the pattern accepts. */
  readonly marker: 'groupStart' | 'groupEnd' | 'accept' | undefined;
}

export interface Nfa {
  readonly start: NfaState;
  /** Whether every match starts at the start of the text. */
  readonly isAnchored: boolean;
}

interface Program {
  readonly inst: readonly Instruction[];
  readonly start: number;
}

interface Instruction {
  readonly op: number;
  readonly out: number;
  readonly arg: number;
  readonly runes: ArrayLike<number>;
  matchRune(codePoint: number): boolean;
}

/** The opcodes of re2js that need more than a jump to `out`. */
const Op = { Alt: 1, AltMatch: 2, Capture: 3, Fail: 5, Match: 6, FirstRune: 8, LastRune: 11 } as const;

const BEGIN_TEXT_FLAG = 4;

export function toCharSet(asciiChars: string): CharSet {
  return [...asciiChars].reduce((set, char) => set | (1n << BigInt(char.charCodeAt(0))), 0n);
}

function getConsumedChars(instruction: Instruction): CharSet | undefined {
  if (instruction.op < Op.FirstRune || instruction.op > Op.LastRune) return undefined;
  let chars = Array.from(instruction.runes).some((codePoint) => codePoint >= ASCII_COUNT) ? NON_ASCII : 0n;
  for (let code = 0; code < ASCII_COUNT; code++) if (instruction.matchRune(code)) chars |= 1n << BigInt(code);
  return chars;
}

function getSuccessorIndexes({ op, out, arg }: Instruction): number[] {
  if (op === Op.Fail || op === Op.Match) return [];
  return op === Op.Alt || op === Op.AltMatch ? [out, arg] : [out];
}

/** Returns `undefined` if `pattern` is not valid. */
export function compileNfa(pattern: string): Nfa | undefined {
  const { RE2JS, RE2JSException } = loadRe2();
  let compiled: ReturnType<typeof RE2JS.compile>;
  try {
    compiled = RE2JS.compile(pattern);
  } catch (error) {
    if (error instanceof RE2JSException) return undefined;
    throw error;
  }
  const program: Program = compiled.re2().prog;
  const startSlot = valueGroupOf(pattern) === undefined ? Number.NaN : 2 * compiled.namedGroups()[VALUE_GROUP];
  const getMarker = ({ op, arg }: Instruction): NfaState['marker'] => {
    if (op !== Op.Capture) return op === Op.Match ? 'accept' : undefined;
    return arg === startSlot ? 'groupStart' : arg === startSlot + 1 ? 'groupEnd' : undefined;
  };
  const states = program.inst.map((instruction, id) => ({
    id,
    chars: getConsumedChars(instruction),
    successors: [] as NfaState[],
    marker: getMarker(instruction),
  }));
  for (const [index, instruction] of program.inst.entries()) {
    states[index].successors.push(...getSuccessorIndexes(instruction).map((successor) => states[successor]));
  }
  return { start: states[program.start], isAnchored: (compiled.re2().cond & BEGIN_TEXT_FLAG) !== 0 };
}
