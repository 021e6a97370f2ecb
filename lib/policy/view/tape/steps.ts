import type { Entry, Label } from '../../../tree/tape/entry.ts';
import type { Tape } from '../../../tree/tape/tape.ts';
import type { ViewState } from '../effect.ts';

const SLOTS = 2048;

const known = new WeakMap<ViewState, TapeSteps>();

/** The steps that an automaton took lately, by the labels of a tape. Most are then taken without a look at a name. */
export class TapeSteps {
  /** Two for each slot: a step's label, and twice the serial of the state that it starts from, plus 1 if it is idle. */
  private readonly keys = new Int32Array(2 * SLOTS);
  private readonly states = new Array<ViewState>(SLOTS);
  declare private readonly numbering: object;

  private constructor(numbering: object) {
    this.numbering = numbering;
  }

  /** For the automaton that has this `start`. */
  static of(start: ViewState, { numbering }: Tape): TapeSteps {
    let steps = known.get(start);
    if (steps?.numbering !== numbering) {
      steps = new TapeSteps(numbering);
      known.set(start, steps);
    }
    return steps;
  }

  /** The state after the step to an element, or with `isAttribute` as 1, to an attribute. */
  take(from: ViewState, tape: Tape, entry: Entry, isAttribute: number): ViewState {
    const key = 2 * tape.label(entry) + isAttribute;
    const slot = slotOf(key, from.serial);
    if (this.keys[2 * slot] !== key || this.keys[2 * slot + 1] >> 1 !== from.serial) this.learn(key, from, tape, entry);
    return this.states[slot];
  }

  /** Whether that step is known to lead nowhere new: to the same state, or to an attribute that is spared. */
  isIdle(serial: number, label: Label, isAttribute: number): boolean {
    const key = 2 * label + isAttribute;
    const slot = slotOf(key, serial);
    return this.keys[2 * slot] === key && this.keys[2 * slot + 1] === 2 * serial + 1;
  }

  private learn(key: number, from: ViewState, tape: Tape, entry: Entry): void {
    const [name, namespace, slot] = [tape.name(entry), tape.namespace(entry), slotOf(key, from.serial)];
    const state = key & 1 ? from.attributeNamed(name, namespace) : from.elementNamed(name, namespace);
    this.states[slot] = state;
    this.keys[2 * slot] = key;
    this.keys[2 * slot + 1] = 2 * from.serial + Number(key & 1 ? state.verdict.sparesValue : state === from);
  }
}

function slotOf(key: number, serial: number): number {
  return (key + (key >> 11) * 0x65 + serial * 0x9d) & (SLOTS - 1);
}
