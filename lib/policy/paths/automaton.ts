// Any number of paths as one deterministic automaton, built as far as documents lead it.
import { attributeStep, CONTENT_KEY, jsonNameOf, TEXT_KEY } from '../../formats/mapping/json-form.ts';
import { type Name, nameOf } from '../../tree/name.ts';
import { XMLNS_NAMESPACE, XSI_NAMESPACE } from '../../tree/namespaces.ts';
import type { Attribute, ElementNode } from '../../tree/nodes.ts';
import {
  arrive,
  copyOf,
  fittedBy,
  type Mark,
  type Marks,
  namedBy,
  noMarks,
  takesFilters,
  takesItems,
  toInside,
  toItem,
  toMember,
} from './marks.ts';
import { NameTable } from './name-table.ts';
import { isSpelledOut, keysOfName, type Role, roleOf, SPELLINGS, type Spelling, TEXT_KEYS } from './names.ts';
import { type Goal, type ItemEdge, type PairEdge, type Position, type Route, trieOf } from './positions.ts';

/** Works out, once for each state, what its goals mean. */
export type Judge<G, E> = (state: StateFacts<G>) => E;

export interface StateFacts<G> {
  readonly goals: readonly Mark<G>[];
  readonly role: Role;
  /** Whether no path can match here or beneath. */
  readonly isDead: boolean;
  /** Whether the node itself cannot add to the state. If it can, `Matcher.complete` must see it. */
  readonly isComplete: boolean;
}

// Names can be data, so what an automaton remembers is bounded: past this it starts afresh.
const MAX_REMEMBERED = 32_768;
/** Each path needs a few states of its own, which must not push out those of the others. */
const REMEMBERED_PER_ROUTE = 128;
const COST_OF_STATE = 16;
const MAX_NAMES_OF_STATE = 2048;
/** Stands for any distance from an end of a list that no path names. */
const FAR = 2 ** 40;

export class Automaton<G extends Goal, E> {
  declare readonly judge: Judge<G, E>;
  /** Every index that a path has. */
  declare readonly indexes: ReadonlySet<number>;
  /** Those that some path uses. */
  declare readonly spellings: readonly Spelling[];
  declare private readonly root: Position<G>;
  private readonly states = new Map<string, State<G, E>>();
  private readonly ids = new WeakMap<object, number>();
  declare private readonly capacity: number;
  private lastId = 0;
  private remembered = 0;
  private first: State<G, E> | undefined = undefined;

  constructor(routes: readonly Route<G>[], namespaces: ReadonlyMap<string, string>, judge: Judge<G, E>) {
    this.root = trieOf(routes, namespaces);
    this.judge = judge;
    this.capacity = MAX_REMEMBERED + REMEMBERED_PER_ROUTE * routes.length;
    this.spellings = SPELLINGS.filter((it) => routes.some(({ breadth }) => breadth.spelling === it));
    const selectors = routes.flatMap(({ path }) => path.flatMap((segment) => segment.selectors));
    this.indexes = new Set(selectors.flatMap((it) => (it.type === 'index' ? [it.index] : [])));
  }

  /** The state of `$`. */
  get start(): State<G, E> {
    this.first ??= this.stateOf(arrive(noMarks(), this.root), 'field');
    return this.first;
  }

  stateOf(marks: Marks<G>, role: Role): State<G, E> {
    const positions = this.byKey(marks.positions);
    const goals = this.byKey(marks.goals);
    const { rank } = marks;
    const key =
      (rank === undefined ? role : `${rank.index}/${rank.count}:`) +
      [...positions.keys(), ...goals.keys()].sort().join();
    let state = this.states.get(key);
    if (state === undefined) {
      this.remember(COST_OF_STATE + positions.size + goals.size);
      state = new State(this, { positions: [...positions.values()], goals: [...goals.values()], rank }, role, key);
      this.states.set(key, state);
    }
    return state;
  }

  /** States in use keep working when the automaton forgets them. */
  remember(cost: number): void {
    this.remembered += cost;
    if (this.remembered <= this.capacity) return;
    this.remembered = 0;
    this.states.clear();
    this.first = undefined;
  }

  nextSerial(): number {
    return ++this.lastId;
  }

  private byKey<T extends object>(marks: readonly Mark<T>[]): Map<string, Mark<T>> {
    for (const { of } of marks) if (!this.ids.has(of)) this.ids.set(of, ++this.lastId);
    return new Map(marks.map((mark) => [`${this.ids.get(mark.of)}${mark.reach}`, mark]));
  }
}

type Step<G> = Position<G> | Role | 'inside' | `${number}/${number}`;

const TEXT = nameOf(TEXT_KEY);
const CONTENT = nameOf(CONTENT_KEY);

/** Where all the paths stand at one node of a document's JSON form. */
export class State<G extends Goal, E> implements StateFacts<G> {
  declare readonly goals: readonly Mark<G>[];
  declare readonly role: Role;
  declare readonly isDead: boolean;
  declare readonly isComplete: boolean;
  /** Whether it matters here if an element is alone or repeated. */
  declare readonly tellsRepeats: boolean;
  /** Where paths go on if the node is not a list, and so counts as a list of one. */
  declare readonly ifLone: readonly Position<G>[];
  /** Where paths go on if the node is a scalar that holds no opened document. */
  declare readonly ifScalar: readonly Position<G>[];
  /** The positions whose filters are to test the node. */
  declare readonly filtering: readonly Mark<Position<G>>[];
  /** The positions that have pair edges. */
  declare readonly pairSources: readonly Position<G>[];
  /** The same for equal states of one automaton, also after it has forgotten them. */
  declare readonly key: string;
  declare readonly verdict: E;
  /** A small integer that no other state of this automaton has. */
  declare readonly serial: number;

  declare private readonly automaton: Automaton<G, E>;
  declare private readonly marks: Marks<G>;
  declare private readonly indexed: readonly ItemEdge<G>[];
  private readonly members = new NameTable<State<G, E>>();
  private readonly elements = new NameTable<State<G, E>>();
  private readonly attributes = new NameTable<State<G, E>>();
  /** What follows by a position, or by a step that has no name of its own. */
  private readonly others = new Map<Step<G>, State<G, E>>();
  private ownText: State<G, E> | undefined = undefined;
  private anyItem: State<G, E> | undefined = undefined;
  private anyRepeat: State<G, E> | undefined = undefined;
  private asBare: State<G, E> | undefined = undefined;

  constructor(automaton: Automaton<G, E>, marks: Marks<G>, role: Role, key: string) {
    const { positions, goals } = marks;
    const itemEdges = positions.filter(takesItems).flatMap(({ of }) => of.items);
    this.automaton = automaton;
    this.marks = marks;
    this.goals = goals;
    this.role = role;
    this.key = key;
    this.serial = automaton.nextSerial();
    this.indexed = itemEdges.filter(({ index }) => index !== undefined);
    const direct = positions.filter(({ reach }) => reach === 'node' || reach === 'bare');
    this.ifLone = direct.flatMap(({ of }) => of.items.filter(({ takesLone }) => takesLone).map(({ next }) => next));
    this.ifScalar = direct.flatMap(({ of }) => of.ifScalar);
    this.filtering = positions.filter((mark) => takesFilters(mark) && mark.of.filters.length > 0);
    this.pairSources = positions.map(({ of }) => of).filter(({ pairs }) => pairs.length > 0);
    this.isDead = positions.length === 0 && goals.length === 0;
    const pendingSteps = [this.ifLone, this.ifScalar, this.filtering, this.pairSources, namedBy(marks, TEXT_KEYS)];
    this.isComplete = pendingSteps.every(({ length }) => length === 0);
    this.tellsRepeats = itemEdges.length + this.filtering.length > 0;
    this.verdict = automaton.judge(this);
  }

  get pairs(): PairEdge<G>[] {
    return this.pairSources.flatMap(({ pairs }) => pairs);
  }

  member(name: Name): State<G, E> {
    return this.members.get(name, '') ?? this.learn(this.members, name, '', name.text);
  }

  /** For an element that is alone, or for all its repeats as a list. */
  element({ name, namespace }: ElementNode): State<G, E> {
    return this.elementNamed(name, namespace);
  }

  elementNamed(name: Name, namespace: string): State<G, E> {
    const { elements } = this;
    return elements.get(name, namespace) ?? this.learn(elements, name, namespace, jsonNameOf({ name, namespace }));
  }

  attribute({ name, namespace }: Attribute): State<G, E> {
    return this.attributeNamed(name, namespace);
  }

  attributeNamed(name: Name, namespace: string): State<G, E> {
    const { attributes } = this;
    return (
      attributes.get(name, namespace) ?? this.learn(attributes, name, namespace, attributeStep({ name, namespace }))
    );
  }

  text(): State<G, E> {
    this.ownText ??= this.member(TEXT);
    return this.ownText;
  }

  content(): State<G, E> {
    return this.member(CONTENT);
  }

  item(index: number, count: number): State<G, E> {
    this.anyItem ??= this.toItem('item');
    return this.indexed.length === 0 ? this.anyItem : this.byIndex(this.anyItem, index, count);
  }

  /** Like `item`, for one of several elements with one name. */
  repeat(index: number, count: number): State<G, E> {
    this.anyRepeat ??= this.toItem('repeat');
    return this.byIndex(this.anyRepeat, index, count);
  }

  /** This state on an item of `#content` that holds one of several elements with one name. */
  amongRepeats(index: number, count: number): State<G, E> {
    const { automaton } = this;
    const before = automaton.indexes.has(index) ? index : FAR;
    const rank = { index: before, count: before + (automaton.indexes.has(index - count) ? count - index : FAR) };
    const step = `${rank.index}/${rank.count}` as const;
    return this.others.get(step) ?? this.keep(step, automaton.stateOf({ ...this.marks, rank }, 'content'));
  }

  /** This state on a bare value, which is its own `#text`. */
  bare(): State<G, E> {
    this.asBare ??= this.adding(namedBy(this.marks, TEXT_KEYS), 'bare');
    return this.asBare;
  }

  /** This state with one more position on the same node. */
  plus(position: Position<G>): State<G, E> {
    return this.others.get(position) ?? this.keep(position, this.adding([position], 'node'));
  }

  /** For the root of the document that this value holds. */
  inside(): State<G, E> {
    return this.others.get('inside') ?? this.keep('inside', this.automaton.stateOf(toInside(this.marks), 'field'));
  }

  /** Gives this very state if nothing is new, which is how `Matcher.complete` knows that it is done. */
  private adding(positions: readonly Position<G>[], reach: 'node' | 'bare'): State<G, E> {
    const marks = copyOf(this.marks);
    for (const position of positions) arrive(marks, position, reach);
    const next = this.automaton.stateOf(marks, this.role);
    const isSame =
      next.goals.length === this.goals.length && next.marks.positions.length === this.marks.positions.length;
    return isSame ? this : next;
  }

  private toItem(kind: 'item' | 'repeat'): State<G, E> {
    const role = this.role === 'text' || this.role === 'content' ? this.role : 'field';
    return this.automaton.stateOf(toItem(this.marks, kind), role);
  }

  private byIndex(anyIndex: State<G, E>, index: number, count: number): State<G, E> {
    let state = anyIndex;
    for (const edge of this.indexed)
      if (edge.index === index || edge.index === index - count) state = state.plus(edge.next);
    return state;
  }

  private learn(table: NameTable<State<G, E>>, name: Name, namespace: string, jsonName: string): State<G, E> {
    const keys = this.marks.positions.length === 0 ? [] : keysOfName(jsonName, namespace, this.automaton.spellings);
    let role = roleOf(jsonName);
    if (role === 'markup' || role === 'nil') {
      // In XML, an escaped name or another namespace's prefix can only look like markup.
      const isGenuine = table === this.members || namespace === XSI_NAMESPACE || namespace === XMLNS_NAMESPACE;
      // A rule that spells out `@xsi:type` or a declaration means it, so there it is an attribute like any other.
      if (!isGenuine || namedBy(this.marks, keys.filter(isSpelledOut)).length > 0) role = 'attribute';
    }
    let next = this.others.get(role) ?? this.keep(role, this.automaton.stateOf(toMember(this.marks, role), role));
    for (const position of namedBy(this.marks, keys)) next = next.plus(position);
    for (const position of fittedBy(this.marks, jsonName)) next = next.plus(position);
    const { rank } = this.marks;
    if (rank !== undefined && role === 'field' && next.tellsRepeats) next = next.repeat(rank.index, rank.count);
    if (name.isInterned && table.size < MAX_NAMES_OF_STATE) table.set(name, namespace, next);
    // Counted even when the table is full, so that a table of names that no longer come is replaced in the end.
    this.automaton.remember(1);
    return next;
  }

  private keep(step: Step<G>, next: State<G, E>): State<G, E> {
    this.others.set(step, next);
    this.automaton.remember(1);
    return next;
  }
}
