import { Kind } from '../tree/kind.ts';
import type { Node } from '../tree/nodes.ts';
import type { InspectedTree } from './inspection.ts';

/** The texts of the comments, processing instructions and DOCTYPEs in a document and in those that its strings hold. */
export function* listRemarks({ tree, opened }: InspectedTree): Generator<string> {
  for (const root of [tree, ...opened.values().map((document) => document.tree)]) {
    for (const pending: Node[] = [root]; pending.length > 0;) {
      const node = pending.pop() as Node;
      if (node.kind === Kind.Comment || node.kind === Kind.ProcessingInstruction) yield node.text;
      else if (node.kind === Kind.Doctype) yield* [node.publicId ?? '', node.systemId ?? ''];
      else if (node.kind === Kind.Document || node.kind === Kind.Element) {
        for (const child of node.children) pending.push(child);
      }
    }
  }
}
