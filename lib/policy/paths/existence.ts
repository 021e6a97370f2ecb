// `$..[?@..secret]` asks of every node what it has asked of all the nodes above, so the answers are kept.
import { Kind } from '../../tree/kind.ts';
import type { Node } from '../../tree/nodes.ts';
import type { Subject } from './element-form.ts';
import type { QueryAutomaton } from './filter.ts';
import type { Matcher } from './matcher.ts';
import { survey } from './survey.ts';

/** An answer that took fewer steps than this is found again, which saves memory on all small subtrees. */
const MIN_STEPS_KEPT = 8;

/** What stands for a subject from one walk to the next. An element as a subject is not its body, and is not kept. */
function identityOf(subject: Subject): Node | undefined {
  if (subject.kind === 'body') return subject.element;
  return subject.kind === Kind.Map || subject.kind === Kind.List ? subject : undefined;
}

/** Whether one query matches anything, from any node of one document. */
export class Existence {
  private readonly matcher: Matcher;
  private readonly query: QueryAutomaton;
  /** Whether there is a match at a node or beneath it, by the key of the state that the node is in. */
  private answers: Map<string, Map<Node, boolean>> | undefined = undefined;
  private atRoot: boolean | undefined = undefined;

  constructor(matcher: Matcher, query: QueryAutomaton) {
    this.matcher = matcher;
    this.query = query;
  }

  fromRoot(root: Node): boolean {
    this.atRoot ??= this.from(root);
    return this.atRoot;
  }

  from(start: Subject): boolean {
    let isFound = false;
    let steps = 0;
    /** For each node that the walk is in, the steps taken before it. */
    const open: number[] = [];
    survey(
      this.matcher,
      start,
      this.query.start,
      (subject, { verdict, isDead, key }) => {
        open.push(steps++);
        isFound ||= verdict.isMatch;
        if (isFound || isDead) return false;
        const node = identityOf(subject);
        const answer = node && this.answers?.get(key)?.get(node);
        isFound = answer === true;
        return answer === undefined;
      },
      {
        leave: (subject, { key }) => {
          const node = steps - (open.pop() as number) < MIN_STEPS_KEPT ? undefined : identityOf(subject);
          if (node === undefined) return;
          this.answers ??= new Map();
          this.answers.set(key, (this.answers.get(key) ?? new Map()).set(node, isFound));
        },
      },
    );
    return isFound;
  }
}
