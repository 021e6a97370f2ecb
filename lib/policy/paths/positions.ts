// Paths as one trie, in which those that start alike share their positions.
import { compileGlob, type Glob, isFieldName, isPairValue, type NameTest } from './globs.ts';
import { keysOfSelector, type Spelling } from './names.ts';
import type { Expression, Path, Selector } from './syntax.ts';

/** How generously a path matches. */
export interface Breadth {
  readonly spelling: Spelling;
  /** `[*]` and filters also reach an object's members, and a filter in doubt holds. */
  readonly isWide: boolean;
  /** The path releases values, so what its filters exclude with `!=` or `!` is matched loosely. */
  readonly isRelease?: true;
}

export const EXACT: Breadth = { spelling: 'exact', isWide: false };
export const RELEASE: Breadth = { ...EXACT, isRelease: true };
export const LOOSE: Breadth = { spelling: 'loose', isWide: true };

/** What stands at the end of a path. */
export interface Goal {
  /** It holds for all that is beneath the matched node. */
  readonly covers: boolean;
  /** It opens an embedded document, and so does not hold inside it. */
  readonly opens: boolean;
}

export interface FilterEdge<G> {
  readonly breadth: Breadth;
  readonly test: Expression;
  readonly namespaces: ReadonlyMap<string, string>;
  readonly next: Position<G>;
}

export interface ItemEdge<G> {
  /** `undefined` takes every item. */
  readonly index: number | undefined;
  /** Whether it takes a lone value as a list of one. */
  readonly takesLone: boolean;
  readonly next: Position<G>;
}

/** Where paths go on in an object or element that has a label which matches `glob`, by the kind of that label. */
export interface PairEdge<G> extends Glob {
  readonly byMember: Position<G>;
  readonly byAttribute: Position<G>;
}

/** How far some paths have come. */
export class Position<G> {
  /** Whether this stands for a `..`, and so stays on at every depth. */
  readonly isLoop: boolean;
  readonly goals: G[] = [];
  /** By the keys of `keysOfSelector`. */
  readonly names = new Map<string, Position<G>[]>();
  /** For the names that no key can stand for. */
  readonly tests: { readonly fits: NameTest; readonly next: Position<G> }[] = [];
  readonly pairs: PairEdge<G>[] = [];
  readonly anyMember: { readonly throughLists: boolean; readonly next: Position<G> }[] = [];
  readonly items: ItemEdge<G>[] = [];
  /** Successors that apply to the node itself if it is a scalar: the trailing `.*` of a path that hides. */
  readonly ifScalar: Position<G>[] = [];
  readonly filters: FilterEdge<G>[] = [];
  loop: Position<G> | undefined = undefined;
  /** By what the segment that leads there says. */
  readonly successors = new Map<string, Position<G>>();

  constructor(isLoop = false) {
    this.isLoop = isLoop;
  }
}

export interface Route<G> {
  readonly path: Path;
  readonly breadth: Breadth;
  readonly goal: G;
}

export function trieOf<G extends Goal>(
  routes: readonly Route<G>[],
  namespaces: ReadonlyMap<string, string>,
): Position<G> {
  const root = new Position<G>();
  for (const { path, breadth, goal } of routes) {
    let position = root;
    const lastNonWildcardIndex = path.findLastIndex(({ selectors }) => selectors[0].type !== 'children');
    path.forEach(({ descends, selectors }, index) => {
      const parent = position;
      const coversScalar = goal.covers && index > lastNonWildcardIndex;
      if (descends) position = position.loop ??= new Position(true);
      // In the middle of an exact path, `.*` going through lists as well would match one level deeper than it says.
      const throughLists = (breadth.isWide || index === path.length - 1) && selectors[0].type === 'children';
      const key = JSON.stringify([selectors, breadth, throughLists, coversScalar]);
      let next = position.successors.get(key);
      if (next === undefined) {
        next = new Position();
        position.successors.set(key, next);
        for (const selector of selectors) link(position, next, selector, { breadth, throughLists, namespaces });
        if (coversScalar) parent.ifScalar.push(next);
      }
      position = next;
    });
    position.goals.push(goal);
  }
  return root;
}

/** The position of a pair, from which its value leads to `next`. */
function pairOf<G>(next: Position<G>, isNamedByAttribute: boolean): Position<G> {
  const pair = new Position<G>();
  pair.successors.set('value', next);
  pair.tests.push({ fits: (name) => isPairValue(name, isNamedByAttribute), next });
  return pair;
}

function link<G>(
  from: Position<G>,
  next: Position<G>,
  selector: Selector,
  how: { breadth: Breadth; throughLists: boolean; namespaces: ReadonlyMap<string, string> },
): void {
  const { breadth, throughLists, namespaces } = how;
  const { spelling, isWide } = breadth;
  switch (selector.type) {
    case 'name':
      for (const key of keysOfSelector(selector.name, spelling, namespaces, isWide)) {
        from.names.getOrInsert(key, []).push(next);
      }
      break;
    case 'glob': {
      const fits = compileGlob(selector.glob, spelling);
      from.tests.push({ fits: (name) => isFieldName(name) && fits(name), next });
      from.pairs.push({
        glob: selector.glob,
        spelling,
        byMember: pairOf(next, false),
        byAttribute: pairOf(next, true),
      });
      break;
    }
    case 'children':
      from.anyMember.push({ throughLists, next });
      from.items.push({ index: undefined, takesLone: false, next });
      break;
    case 'items':
      if (isWide) from.anyMember.push({ throughLists: false, next });
      from.items.push({ index: undefined, takesLone: true, next });
      break;
    case 'index':
      from.items.push({ index: selector.index, takesLone: selector.index === 0 || selector.index === -1, next });
      break;
    case 'filter':
      from.filters.push({ test: selector.test, breadth, namespaces, next });
  }
}
