// Nearly every value holds nothing to find, and decoding its text would cost more than all the rest of its journey.
// So one automaton looks for the clues of all detectors in one pass over the value's bytes.
import { DOT, SPACE } from '../../tree/ascii.ts';
import { Kind } from '../../tree/kind.ts';
import type { ValueNode } from '../../tree/nodes.ts';
import { Trait } from '../../tree/traits.ts';

/** Gives a bit for each group of clues of which a value has one. */
export type Prefilter = (value: ValueNode) => number;

/** All clues side by side, with a bit for each of their steps. */
interface Steps {
  readonly first: bigint;
  /** For each group, the last steps of its clues. */
  readonly last: readonly bigint[];
  /** For each byte, the steps that it can take, and those after which it may be repeated. */
  readonly takes: readonly bigint[];
  readonly keeps: readonly bigint[];
}

const STEP = /(\[(?:\\.|[^\]])+\]|\\.|.)(?:\{(\d+)\}|(\*))?/g;
const BYTES = Array.from({ length: 256 }, (_, byte) => byte);

function stepsOf(groups: readonly (readonly string[])[]): Steps {
  const byClass = new Map<string, { takes: bigint; keeps: bigint }>();
  let first = 0n;
  let next = 1n;
  const addClue = (clue: string): bigint => {
    first |= next;
    for (const [, characters, count = '1', star] of clue.matchAll(STEP)) {
      const steps = byClass.getOrInsertComputed(characters, () => ({ takes: 0n, keeps: 0n }));
      if (star) steps.keeps |= next >> 1n;
      else for (let left = Number(count); left > 0; left--, next <<= 1n) steps.takes |= next;
    }
    return next >> 1n;
  };
  const last = groups.map((clues) => clues.reduce((steps, clue) => steps | addClue(clue), 0n));

  const takes = BYTES.map(() => 0n);
  // A byte beyond ASCII may be a part of an invisible character, which interrupts no clue.
  const keeps = BYTES.map((byte) => (byte < 0x80 ? 0n : next - 1n));
  const everyByte = String.fromCharCode(...BYTES);
  for (const [characters, steps] of byClass) {
    for (const { index } of everyByte.matchAll(new RegExp(characters, 'gi'))) {
      takes[index] |= steps.takes;
      keeps[index] |= steps.keeps;
    }
  }
  return { first, last, takes, keeps };
}

/** A transition holds the groups that it completes in its low bits, and above them the row of its target. */
const GROUP_BITS = 8;
const GROUPS = (1 << GROUP_BITS) - 1;
const UNKNOWN = 0;
/** The clues allow more states than real data ever reaches. Past this many, the automaton starts afresh. */
const MAX_STATES = 8192;

/** A deterministic automaton, whose states are sets of steps. Each transition is worked out when it is first taken. */
class Automaton {
  private readonly steps: Steps;
  /** Bytes that no clue tells apart share a column. */
  private readonly columns: Uint8Array;
  private readonly width: number;
  private readonly table: Int32Array;
  private readonly rows = new Map<bigint, number>();
  private readonly states: bigint[] = [];
  private start = 0;

  constructor(steps: Steps) {
    const kinds = BYTES.map((byte) => `${steps.takes[byte].toString(32)} ${steps.keeps[byte].toString(32)}`);
    const distinct = [...new Set(kinds)];
    this.steps = steps;
    this.columns = Uint8Array.from(kinds, (kind) => distinct.indexOf(kind));
    this.width = distinct.length;
    this.table = new Int32Array(MAX_STATES * this.width);
    this.reset();
  }

  private reset(): void {
    this.table.fill(UNKNOWN, 0, this.states.length * this.width);
    this.rows.clear();
    // No state has the first row, so that no transition is `UNKNOWN`.
    this.states.splice(0, this.states.length, 0n);
    this.start = this.rowOf(this.steps.first & this.steps.takes[SPACE]);
  }

  private rowOf(state: bigint): number {
    return this.rows.getOrInsertComputed(state, () => (this.states.push(state) - 1) * this.width);
  }

  private learn(row: number, byte: number): number {
    const { first, last, takes, keeps } = this.steps;
    const from = this.states[row / this.width];
    const to = (((from << 1n) | first) & takes[byte]) | (from & keeps[byte]);
    if (this.states.length >= MAX_STATES - 1) this.reset();
    const groups = last.reduce((bits, steps, group) => (to & steps ? bits | (1 << group) : bits), 0);
    const transition = (this.rowOf(to) << GROUP_BITS) | groups;
    this.table[this.rowOf(from) + this.columns[byte]] = transition;
    return transition;
  }

  private step(row: number, byte: number): number {
    return this.table[row + this.columns[byte]] || this.learn(row, byte);
  }

  siftBytes(bytes: Uint8Array, start: number, end: number): number {
    const { table, columns } = this;
    let row = this.start;
    let seen = 0;
    for (let at = start; at < end; at++) {
      const transition = table[row + columns[bytes[at]]] || this.learn(row, bytes[at]);
      seen |= transition;
      row = transition >> GROUP_BITS;
    }
    return (seen | this.step(row, SPACE)) & GROUPS;
  }

  /** A character beyond ASCII counts as one byte of UTF-8, which clues do not tell apart from several. */
  siftText(text: string): number {
    let row = this.start;
    let seen = 0;
    for (let at = 0, count = text.length; at < count; at++) {
      const transition = this.step(row, Math.min(text.charCodeAt(at), 0x80));
      seen |= transition;
      row = transition >> GROUP_BITS;
    }
    return (seen | this.step(row, SPACE)) & GROUPS;
  }
}

/** Whether a number from the input has fewer than `count` characters before its point. */
function isShortNumber({ kind, data, start, end }: ValueNode, count: number): boolean {
  if (kind !== Kind.Number || typeof data === 'string') return false;
  if (end - start < count) return true;
  for (let at = start; at < start + count; at++) if (data[at] === DOT) return true;
  return false;
}

/** Takes up to eight groups. Numbers with fewer than `leastDigits` before the point are not even looked at. */
export function createPrefilter(groups: readonly (readonly string[])[], leastDigits = 0): Prefilter {
  const automaton = new Automaton(stepsOf(groups));
  return (value) => {
    if (isShortNumber(value, leastDigits)) return 0;
    return typeof value.data === 'string' || value.traits & Trait.JsonEscaped
      ? automaton.siftText(value.text)
      : automaton.siftBytes(value.data, value.start, value.end);
  };
}
