// What a step through the document does to the positions and goals that stand on a node: the meaning of paths.
import type { Role } from './names.ts';
import type { Goal, Position } from './positions.ts';

/** How a position or a goal came to stand on a node. */
export type Reach =
  /** The path led to this very node. */
  | 'node'
  /** It led to a list that this is in. */
  | 'item'
  /** It led to the repeated elements that this is one of. */
  | 'repeat'
  /** It led, by `['#text']`, to this bare value. */
  | 'bare'
  /** It led to the node whose text this is. */
  | 'text'
  /** A goal only: it covers a node above. */
  | 'beneath'
  /** A position only: it led to the node whose `#content` this is in. */
  | 'content'
  /** A position only: the same, for an `item` or a `repeat`. */
  | 'itemContent'
  /** A position only: it led to the object whose member this is, which wide filters test. */
  | 'member';

export interface Mark<T> {
  readonly of: T;
  readonly reach: Reach;
}

export interface Marks<G> {
  readonly positions: Mark<Position<G>>[];
  readonly goals: Mark<G>[];
  /** On an item of `#content`: the place of its element among those of the same name. */
  readonly rank?: { readonly index: number; readonly count: number };
}

export function noMarks<G>(): Marks<G> {
  return { positions: [], goals: [] };
}

export function copyOf<G>({ positions, goals, rank }: Marks<G>): Marks<G> {
  return { positions: [...positions], goals: [...goals], rank };
}

/** Adds a position that a path has just come to. */
export function arrive<G>(marks: Marks<G>, position: Position<G>, reach: Reach = 'node'): Marks<G> {
  for (const goal of position.goals) marks.goals.push({ of: goal, reach });
  if (position.successors.size + position.ifScalar.length > 0) marks.positions.push({ of: position, reach });
  if (position.loop !== undefined) marks.positions.push({ of: position.loop, reach: 'node' });
  return marks;
}

export function takesNames({ reach }: Mark<unknown>): boolean {
  return reach !== 'text' && reach !== 'member';
}

export function takesItems({ of, reach }: Mark<Position<unknown>>): boolean {
  return reach === 'node' || of.isLoop;
}

export function takesFilters({ reach }: Mark<unknown>): boolean {
  return reach !== 'text' && reach !== 'content' && reach !== 'itemContent';
}

/** The positions that name steps with one of `keys` lead to. */
export function namedBy<G>({ positions }: Marks<G>, keys: readonly string[]): Position<G>[] {
  const named: Position<G>[] = [];
  for (const mark of positions) {
    if (!takesNames(mark)) continue;
    for (const key of keys) for (const next of mark.of.names.get(key) ?? []) named.push(next);
  }
  return named;
}

/** The positions that tests of a name lead to. */
export function fittedBy<G>({ positions }: Marks<G>, name: string): Position<G>[] {
  return positions
    .filter(takesNames)
    .flatMap(({ of }) => of.tests.flatMap(({ fits, next }) => (fits(name) ? next : [])));
}

/** The marks on a member, whatever its name. */
export function toMember<G extends Goal>({ positions, goals }: Marks<G>, role: Role): Marks<G> {
  const marks = noMarks<G>();
  for (const mark of positions.filter(takesNames)) {
    const { of, reach } = mark;
    const isDirect = reach === 'node' || reach === 'content' || of.isLoop;
    for (const { throughLists, next } of of.anyMember) if (isDirect || throughLists) arrive(marks, next);
    if (of.isLoop) {
      marks.positions.push({ of, reach: 'node' });
      continue;
    }
    if (isDirect && of.filters.some(({ breadth }) => breadth.isWide)) marks.positions.push({ of, reach: 'member' });
    if (role === 'content') marks.positions.push({ of, reach: isDirect ? 'content' : 'itemContent' });
    // It waits there, in case the text holds a document.
    if (role === 'text') marks.positions.push({ of, reach: 'text' });
  }
  for (const { of, reach } of goals) {
    if (of.covers) marks.goals.push({ of, reach: 'beneath' });
    else if ((role === 'text' || role === 'content') && reach !== 'text') marks.goals.push({ of, reach: 'text' });
  }
  return marks;
}

/** The marks on an item, whatever its index. */
export function toItem<G extends Goal>({ positions, goals }: Marks<G>, kind: 'item' | 'repeat'): Marks<G> {
  const passOn = <T>({ of, reach }: Mark<T>): Mark<T> => ({ of, reach: reach === 'node' ? kind : reach });
  const marks: Marks<G> = {
    positions: positions.map(passOn),
    goals: goals.map((mark) => (mark.of.covers ? { of: mark.of, reach: 'beneath' } : passOn(mark))),
  };
  for (const { of } of positions.filter(takesItems)) {
    for (const { index, next } of of.items) if (index === undefined) arrive(marks, next);
  }
  return marks;
}

const WAITING_ON_TEXT: readonly Reach[] = ['text', 'bare', 'content', 'itemContent'];

/** The marks on the root of the document that a value holds. */
export function toInside<G extends Goal>({ positions, goals }: Marks<G>): Marks<G> {
  return {
    positions: positions.map(({ of, reach }) => ({ of, reach: WAITING_ON_TEXT.includes(reach) ? 'node' : reach })),
    goals: goals.filter(({ of }) => !of.opens),
  };
}
