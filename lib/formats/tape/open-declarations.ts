import type { Entry } from '../../tree/tape/entry.ts';
import { NodeMaker } from '../../tree/tape/nodes.ts';
import type { Tape } from '../../tree/tape/tape.ts';
import type { NamespaceScope } from '../../xml/namespace-scope.ts';

/** The open elements that may declare prefixes. Only the code for nodes needs those bound, and most tapes never get there. */
export class OpenDeclarations {
  declare private readonly tape: Tape;
  private readonly open: Entry[] = [];
  /** The scope's mark before each of the open elements that it has bound. */
  private readonly marks: number[] = [];
  private scope: NamespaceScope | undefined = undefined;

  constructor(tape: Tape) {
    this.tape = tape;
  }

  enter(element: Entry): void {
    this.open.push(element);
  }

  leave(): void {
    if (this.marks.length === this.open.length) this.scope?.restore(this.marks.pop() as number);
    this.open.pop();
  }

  /** Brings `scope` up to date. It is the same one at every call. */
  bindIn(scope: NamespaceScope): void {
    const { tape, marks } = this;
    this.scope = scope;
    for (const element of this.open.slice(marks.length)) {
      marks.push(scope.mark);
      scope.declare(new NodeMaker(tape).attributes(tape.first(element), tape.after(element)));
    }
  }
}
