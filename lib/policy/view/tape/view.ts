// The view of a tape, made in place: a value that changes is replaced, and no node is made for the others. Whatever
// changes more than a value, as a rename or a drop does, has its container viewed as nodes.
import { jsonNameOf } from '../../../formats/mapping/json-form.ts';
import { Form } from '../../../tree/form.ts';
import { Kind } from '../../../tree/kind.ts';
import { XMLNS_NAMESPACE, XSI_NAMESPACE } from '../../../tree/namespaces.ts';
import { isValue, type Node, type ValueNode } from '../../../tree/nodes.ts';
import { type Entry, Flag, ROOT, Type } from '../../../tree/tape/entry.ts';
import { NodeMaker } from '../../../tree/tape/nodes.ts';
import type { Tape } from '../../../tree/tape/tape.ts';
import { type Rank, ranksByName } from '../../paths/element-form.ts';
import { completeUnseen } from '../../paths/matcher.ts';
import { ranked } from '../../paths/survey.ts';
import { keepsRemark } from '../children.ts';
import { mayHaveDocumentSpans, mayHoldDocument, mayStartDocument } from '../document-start.ts';
import { holdsHidden } from '../documents.ts';
import type { ViewState } from '../effect.ts';
import { viewElement } from '../elements.ts';
import { viewNode } from '../nodes.ts';
import { entersStrings, type Run, spares } from '../run.ts';
import { viewValue } from '../values.ts';
import { TapeSteps } from './steps.ts';

const { IsHeld, IsNoMember, NeedsNodes } = Flag;
const { HasElements, HasRemarks, HasText } = Form;
const MIXED = HasElements | HasText;
const { Attribute: ATTRIBUTE, Element: ELEMENT, Leaf: LEAF, List: LIST, Map: MAP, Null: NULL, Text: TEXT } = Type;
const { Other: OTHER } = Type;

/** Says whether it could. If not, the whole tree is to be viewed. */
export function viewTape(run: Run, tape: Tape): boolean {
  const state = completeUnseen(run.plan.automaton.start, tape.type(ROOT) === LIST);
  if (state === undefined || !staysInPlace(state) || !tape.isContainer(ROOT)) return false;
  // Parsing an implicit document can renumber the names.
  return new TapeViewer(run, tape).root(state) && tape.knowsNames;
}

/** Whether a container is still there in the view, with the same name and role, and the same names inside. */
function staysInPlace({ verdict, role }: ViewState): boolean {
  return verdict.removal === undefined && verdict.shape === undefined && !verdict.holdsNames && role === 'field';
}

/** The state of every item of an element's `#content`, if that is one state and leaves text alone. */
function itemOfContent(element: ViewState): ViewState | undefined {
  const list = element.content();
  const item = list.verdict.sparesValue && !list.tellsRepeats ? list.item(0, 1) : undefined;
  return item?.verdict.sparesValue ? item : undefined;
}

/** Whether no rule is about an element or its text. */
function isPassed(state: ViewState): boolean {
  return state.verdict.sparesValue && state.role === 'field' && !state.tellsRepeats && state.text().verdict.sparesValue;
}

/** Whether an element is mixed, has comments in its text, or needs nodes for another reason. */
function isOdd(bits: number): boolean {
  return (bits & (bits & HasElements ? HasText | NeedsNodes : HasRemarks | NeedsNodes)) !== 0;
}

/** `mayHoldDocument` for an entry that is no container, without creating its node. */
function mayHoldDocumentAt(tape: Tape, entry: Entry, bits: number): boolean {
  if (!(bits & IsHeld)) return mayStartDocument(tape.bytes, tape.spanStart(entry), tape.spanEnd(entry), bits);
  const node = tape.heldNode(entry);
  return isValue(node) && mayHoldDocument(node);
}

/** Each method says whether the entry could be viewed without its parent. */
class TapeViewer {
  declare private readonly run: Run;
  declare private readonly tape: Tape;
  declare private readonly nodes: NodeMaker;
  /** False for XML in which only a held value can hold a document, so that `sweep` reads no span. */
  declare private readonly testsSpans: boolean;
  private steps: TapeSteps | undefined = undefined;
  /** The entries before this one need no further look. It can stand inside a later child, which is then entered. */
  private swept = ROOT;
  /** The containers to be viewed as nodes. That waits until none around them is, or nesting would take it quadratic. */
  private readonly deferred: { entry: Entry; state: ViewState }[] = [];

  constructor(run: Run, tape: Tape) {
    this.run = run;
    this.tape = tape;
    this.nodes = new NodeMaker(tape);
    this.testsSpans =
      tape.type(ROOT) === Type.Document &&
      run.plan.hides &&
      mayHaveDocumentSpans(tape.bytes.subarray(0, tape.source.length));
  }

  root(state: ViewState): boolean {
    if (!this.children(ROOT, state)) return false;
    return this.deferred.every(({ entry, state }) => this.asNode(entry, state));
  }

  private container(entry: Entry, reached: ViewState): boolean {
    const { tape, deferred } = this;
    const bits = tape.bits(entry);
    if (reached.verdict.sparesAll && !(bits & HasRemarks && this.run.dropsComments)) return true;
    const type = tape.type(entry);
    const state = reached.isComplete ? reached : completeUnseen(reached, type === LIST);
    // What is done to a list's items can concern the object that holds the list.
    if (type === LIST) return state !== undefined && staysInPlace(state) && this.items(entry, state);
    if (state === undefined || bits & NeedsNodes) return this.asNode(entry, reached);
    if (type === ELEMENT && !(bits & HasElements) && tape.type(tape.last(entry)) !== TEXT) {
      // Its text, which is empty or in pieces, is one value.
      const hasAttributes = tape.first(entry) < tape.after(entry) && tape.type(tape.first(entry)) === ATTRIBUTE;
      const isEmpty = hasAttributes && tape.type(tape.last(entry)) === ATTRIBUTE;
      const isSpared = isEmpty || (hasAttributes ? state.text() : reached).verdict.sparesValue;
      if (!isSpared || bits & HasRemarks || this.mayHoldDocumentInPieces(entry, state))
        return this.asNode(entry, reached);
    }
    if (!staysInPlace(state)) return false;
    const mark = deferred.length;
    if (!this.children(entry, state)) deferred.splice(mark, deferred.length, { entry, state });
    return true;
  }

  private children(parent: Entry, state: ViewState): boolean {
    const type = this.tape.type(parent);
    return type === MAP
      ? this.members(parent, state)
      : type === LIST
        ? this.items(parent, state)
        : this.content(parent, state);
  }

  private members(map: Entry, state: ViewState): boolean {
    const { tape } = this;
    const names = tape.members(map);
    const { scanName } = this.run.plan;
    if (scanName !== undefined && names.some((name) => scanName.scanMember(name).length > 0)) return false;
    for (let index = 0, child = tape.first(map); index < names.length; index++, child = tape.after(child)) {
      if (!this.field(child, state.member(names[index]))) return false;
    }
    return true;
  }

  private items(list: Entry, state: ViewState): boolean {
    const { tape } = this;
    const count = tape.count(list);
    for (let index = 0, child = tape.first(list); index < count; index++, child = tape.after(child)) {
      if (!this.field(child, state.item(index, count))) return false;
    }
    return true;
  }

  /** Of an element or a document. */
  private content(parent: Entry, state: ViewState): boolean {
    const { tape } = this;
    this.steps ??= TapeSteps.of(this.run.plan.automaton.start, tape);
    const { steps } = this;
    const end = tape.after(parent);
    const isMixed = (tape.bits(parent) & MIXED) === MIXED;
    const holder = isMixed ? itemOfContent(state) : state;
    if (holder === undefined || (isMixed && this.mayHoldDocumentInPieces(parent, holder))) return false;
    const { scanName } = this.run.plan;
    let ranks: readonly (Rank | undefined)[] | undefined;
    const maySweep = !isMixed && isPassed(state);
    for (let index = 0, child = tape.first(parent); child < end; index++, child = tape.after(child)) {
      if (maySweep && child >= this.swept) this.swept = this.sweep(child, end, state, steps);
      if (this.swept === end) break;
      if (tape.after(child) <= this.swept) continue;
      const type = tape.type(child);
      const isNamed = type === LEAF || type === ELEMENT || type === ATTRIBUTE;
      if (scanName !== undefined && isNamed && scanName.scanXmlName(tape.name(child)).length > 0) return false;
      if (type === LEAF || type === ELEMENT) {
        let reached = steps.take(holder, tape, child, 0);
        if (reached.tellsRepeats) {
          if (isMixed) return false;
          ranks ??= this.ranksIn(parent);
          reached = ranked(reached, ranks[index]);
        }
        if (type === LEAF ? !this.value(child, reached) : !this.container(child, reached)) return false;
      } else if (type === ATTRIBUTE) {
        if (tape.bits(child) & IsNoMember) continue;
        if (!this.value(child, steps.take(state, tape, child, 1))) return false;
      } else if (type === TEXT) {
        if (!this.value(child, state.text())) return false;
      } else if (this.drops(tape.heldNode(child), state)) {
        tape.replace(child, undefined);
      }
    }
    return true;
  }

  /**
   * Where a path with `..` only passes, elements at any depth have one state. So their entries are viewed in a row,
   * with no regard to what holds them. Returns the first for which that will not do, or whose step is yet to be learnt.
   */
  private sweep(first: Entry, end: Entry, state: ViewState, steps: TapeSteps): Entry {
    const { tape } = this;
    const { serial } = state;
    const searchesStrings = entersStrings(this.run.plan, state);
    const testsSpans = searchesStrings && this.testsSpans;
    for (let entry = first; entry < end; entry = tape.first(entry)) {
      const bits = tape.bits(entry);
      const type = tape.type(entry);
      if (type === ELEMENT) {
        if (isOdd(bits) || !steps.isIdle(serial, tape.label(entry), 0)) return entry;
      } else if (type === LEAF || type === ATTRIBUTE) {
        const isAttribute = type === ATTRIBUTE ? 1 : 0;
        const isIdle = steps.isIdle(serial, tape.label(entry), isAttribute);
        if (isIdle && !((testsSpans || bits & IsHeld) && mayHoldDocumentAt(tape, entry, bits))) continue;
        if (bits & IsNoMember) continue;
        const reached = steps.take(state, tape, entry, isAttribute);
        if (reached.tellsRepeats || !this.value(entry, reached)) return entry;
      } else if ((testsSpans || (searchesStrings && bits & IsHeld)) && mayHoldDocumentAt(tape, entry, bits)) {
        return entry;
      } else if (type !== TEXT && this.drops(tape.heldNode(entry), state)) {
        tape.replace(entry, undefined);
      }
    }
    return end;
  }

  /** For an element whose text is not a single entry. A document in it would start in one of the pieces. */
  private mayHoldDocumentInPieces(element: Entry, state: ViewState): boolean {
    const { tape } = this;
    if (!entersStrings(this.run.plan, state)) return false;
    for (let child = tape.first(element); child < tape.after(element); child = tape.after(child)) {
      if (tape.type(child) === OTHER && mayHoldDocumentAt(tape, child, tape.bits(child))) return true;
    }
    return false;
  }

  private ranksIn(parent: Entry): readonly (Rank | undefined)[] {
    const { tape } = this;
    const names: (string | undefined)[] = [];
    for (let child = tape.first(parent); child < tape.after(parent); child = tape.after(child)) {
      const isElement = tape.type(child) === LEAF || tape.type(child) === ELEMENT;
      names.push(isElement ? jsonNameOf({ name: tape.name(child), namespace: tape.namespace(child) }) : undefined);
    }
    return ranksByName(names);
  }

  private drops(node: Node, parent: ViewState): boolean {
    if (node.kind === Kind.Doctype) return holdsHidden(this.run, node, parent);
    return !isValue(node) && !keepsRemark(this.run, node, undefined);
  }

  private field(entry: Entry, reached: ViewState): boolean {
    return this.tape.isContainer(entry) ? this.container(entry, reached) : this.value(entry, reached);
  }

  private value(entry: Entry, reached: ViewState): boolean {
    const { sparesValue, redaction } = reached.verdict;
    if (sparesValue) {
      const { run, tape } = this;
      if (!(entersStrings(run.plan, reached) && mayHoldDocumentAt(tape, entry, tape.bits(entry)))) return true;
    }
    return redaction !== undefined && this.isRedactable(entry)
      ? this.replace(entry, redaction)
      : this.doubtfulValue(entry, reached);
  }

  /** A detector may want more than a redaction: that the field goes. */
  private isRedactable(entry: Entry): boolean {
    return this.tape.type(entry) !== NULL && !this.run.plan.removesFound;
  }

  private doubtfulValue(entry: Entry, reached: ViewState): boolean {
    const { run, tape } = this;
    const value = this.nodes.value(entry);
    if (spares(run, reached, value)) return true;
    const state = run.matcher.complete(reached, value);
    if (state.verdict.shape !== undefined) return false;
    const view = viewValue(run, value, state, undefined);
    if (view === value) return true;
    // In XML, null has a spelling of its own.
    if (view === undefined || (view.kind === Kind.Null && tape.type(entry) >= LEAF)) return false;
    return this.replace(entry, view);
  }

  private replace(entry: Entry, view: ValueNode): boolean {
    const { tape } = this;
    // Some attributes mean something for their whole element.
    const namespace = tape.type(entry) === ATTRIBUTE ? tape.namespace(entry) : '';
    if (namespace !== '' && (namespace === XMLNS_NAMESPACE || namespace === XSI_NAMESPACE)) return false;
    tape.replace(entry, view);
    return true;
  }

  private asNode(entry: Entry, reached: ViewState): boolean {
    const { run } = this;
    const node = this.nodes.node(entry);
    const isElement = node.kind === Kind.Element;
    const state = isElement ? run.matcher.completeElement(reached, node) : run.matcher.complete(reached, node);
    if (!staysInPlace(state)) return false;
    const view = isElement ? viewElement(run, node, state, undefined) : viewNode(run, node, state, undefined);
    this.tape.replace(entry, view);
    return view !== undefined;
  }
}
