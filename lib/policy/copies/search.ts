// Finds the copies of what is hidden in one document, or in one batch of a stream.
import { invalidOption } from '../../formats/check-options.ts';
import { ATTRIBUTE_PREFIX, CONTENT_KEY } from '../../formats/mapping/json-form.ts';
import { Kind } from '../../tree/kind.ts';
import { type ElementNode, isValue, type Node, type ValueNode } from '../../tree/nodes.ts';
import { tableKey } from '../../tree/table-key.ts';
import { layoutOf, partsOf, textOf } from '../paths/element-form.ts';
import { type Copy, type CopyFinder, compileCopyFinder, merged, type Original } from './phrases.ts';
import { isShortCopy, isShortNumber } from './short-numbers.ts';

/**
 * By the value, comment, instruction or DOCTYPE that they are in: in order, and with no overlap.
 * For an object or element, the copies in the names directly inside it, each with that `name`.
 */
export type Copies = ReadonlyMap<Node, readonly (Copy & { readonly name?: string })[]>;

export interface Searched {
  readonly tree: Node;
  /** By the value, object or element that holds them. */
  readonly originals: ReadonlyMap<Node, readonly Original[]>;
  /** The names for which `mayBeData` holds, by the object or element that has them. */
  readonly names?: ReadonlyMap<Node, readonly string[]>;
  /** What values are read as, where that is not their own text. */
  readonly revealed: ReadonlyMap<Node, ValueNode>;
  readonly opened: ReadonlyMap<ValueNode, { readonly format: string; readonly tree: Node }> | undefined;
  /** The implicit documents. Each is searched both as text and as a tree. */
  readonly parsedStrings?: Searched['opened'];
  /** What is hidden in one of these is looked for only there. */
  readonly records: ReadonlySet<Node> | undefined;
}

interface Text {
  readonly node: Node;
  readonly text: string;
  /** Whether `text` is a JSON document, in which only the tree tells a JSON number from digits in a string. */
  readonly isJson?: boolean;
}

/** A record, or all that is outside the records. */
interface Scope {
  readonly originals: Original[];
  /** Texts that are read one after another, as those of mixed content are. Most stand alone. */
  readonly passages: Text[][];
  readonly names: Text[];
}

/** A hidden word such as `price` or `first_name` equals the name of a field by chance. An id or a full name does not. */
export function mayBeData(text: string): boolean {
  return /[\s@%]|\d{3}/.test(text) && !isShortNumber(text);
}

/** The first is what is outside the records. `early` counts those of its originals that come before any record. */
function scopesOf({ tree, originals, names, revealed, opened, parsedStrings, records }: Searched): {
  scopes: Scope[];
  early: number;
} {
  const scopes: Scope[] = [{ originals: [], passages: [], names: [] }];
  let early = 0;

  function newPassage(scope: Scope, ...texts: Text[]): Text[] {
    scope.passages.push(texts);
    return texts;
  }

  function visitElement(element: ElementNode, scope: Scope, outer: Text[] | undefined): void {
    for (const { value } of element.attributes) visit(value, scope);
    const layout = layoutOf(element);
    const passage = outer ?? (layout === 'mixed' ? newPassage(scope) : undefined);
    const text = layout === 'leaf' ? textOf(element) : undefined;
    if (text !== undefined) visit(text, scope, passage);
    if (layout === 'mixed') for (const { node } of partsOf(element.children)) visit(node, scope, passage);
    for (const child of element.children) {
      if (child.kind === Kind.Element ? layout === 'parent' : !isValue(child)) visit(child, scope, passage);
    }
  }

  function visit(node: Node, outer: Scope, passage?: Text[]): void {
    const scope = records?.has(node) ? scopes[scopes.push({ originals: [], passages: [], names: [] }) - 1] : outer;
    for (const original of originals.get(node) ?? []) scope.originals.push(original);
    for (const text of names?.get(node) ?? []) scope.names.push({ node, text });
    if (scopes.length === 1) early = scope.originals.length;
    if (node.kind === Kind.String || node.kind === Kind.Number) {
      const inner = opened?.get(node) ?? parsedStrings?.get(node);
      // Embedded markup is mostly prose, as a narrative is.
      if (inner !== undefined) visit(inner.tree, scope, inner.format === 'json' ? undefined : newPassage(scope));
      const { text } = revealed.get(node) ?? node;
      if (!opened?.has(node)) (passage ?? newPassage(scope)).push({ node, text, isJson: inner?.format === 'json' });
    } else if (node.kind === Kind.Map) {
      for (let at = 0; at < node.names.length; at++) {
        const { text } = node.names[at];
        const own = text === CONTENT_KEY ? (passage ?? newPassage(scope)) : passage;
        visit(node.values[at], scope, text.startsWith(ATTRIBUTE_PREFIX) ? undefined : own);
      }
    } else if (node.kind === Kind.List || node.kind === Kind.Document) {
      for (const child of node.kind === Kind.List ? node.items : node.children) visit(child, scope, passage);
    } else if (node.kind === Kind.Element) {
      visitElement(node, scope, passage);
    } else if (node.kind === Kind.Doctype) {
      newPassage(scope, { node, text: `${node.publicId ?? ''} ${node.systemId ?? ''}` });
    } else if (node.kind === Kind.Comment || node.kind === Kind.ProcessingInstruction) {
      newPassage(scope, { node, text: node.text });
    }
  }

  visit(tree, scopes[0]);
  return { scopes, early };
}

/** Gives each text its share of the copies in them all, when `gap` stands between them. */
function shareOut(texts: readonly Text[], gap: string, find: CopyFinder, note: (node: Node, copy: Copy) => void): void {
  let first = 0;
  let firstOffset = 0;
  for (const { start, end, maskId } of merged(find(texts.map(({ text }) => text).join(gap)))) {
    while (firstOffset + texts[first].text.length <= start) firstOffset += texts[first++].text.length + gap.length;
    for (let at = first, offset = firstOffset; offset < end; offset += texts[at++].text.length + gap.length) {
      const share = { start: Math.max(start - offset, 0), end: Math.min(end - offset, texts[at].text.length), maskId };
      if (share.end > share.start) note(texts[at].node, share);
    }
  }
}

function copiesIn(scopes: readonly Scope[], everywhere: CopyFinder): Copies {
  const copies = new Map<Node, Copy[]>();
  const nameCopies = new Map<Node, (Copy & { name: string })[]>();
  const note = (node: Node, copy: Copy): void => {
    if (copies.get(node)?.push(copy) === undefined) copies.set(node, [copy]);
  };
  scopes.forEach(({ originals, passages, names }, index) => {
    const finders = index > 0 && originals.length > 0 ? [everywhere, compileCopyFinder(originals)] : [everywhere];
    for (const { node, text: name } of names) {
      for (const copy of merged(finders.flatMap((find) => find(name)))) {
        if (mayBeData(name.slice(copy.start, copy.end))) nameCopies.getOrInsert(node, []).push({ ...copy, name });
      }
    }
    for (const find of finders) {
      for (const texts of passages) {
        for (const { node, text, isJson } of texts) {
          for (const copy of find(text, node.kind === Kind.Number)) {
            if (!(isJson && isShortCopy(text, copy))) note(node, copy);
          }
        }
        // A tag may stand inside a word, or between two.
        if (texts.length > 1) for (const gap of ['', ' ']) shareOut(texts, gap, find, note);
      }
    }
  });
  for (const [node, found] of copies) copies.set(node, merged(found));
  for (const [node, found] of nameCopies) copies.set(node, found);
  return copies;
}

export function searchWhole(searched: Searched): Copies {
  if (searched.originals.size === 0) return new Map();
  const { scopes } = scopesOf(searched);
  return copiesIn(scopes, compileCopyFinder(scopes[0].originals));
}

/** Returns a search for a value that a map decoded from a document, in which `findInDocument` finds the copies. */
export function createDecodedSearch(findInDocument: CopyFinder): typeof searchWhole {
  return (searched) => {
    const { scopes } = scopesOf(searched);
    const findOwn = compileCopyFinder(scopes[0].originals);
    return copiesIn(scopes, (text, isNumber) => [...findInDocument(text, isNumber), ...findOwn(text, isNumber)]);
  };
}

/** For the batches of one stream. What is hidden before the first record is remembered for all the records. */
export function streamSearch(): typeof searchWhole {
  const known = new Map<string, Original>();
  let everywhere = compileCopyFinder([]);
  let hadRecords = false;
  return (searched) => {
    const { scopes, early } = scopesOf(searched);
    const { size } = known;
    scopes[0].originals.forEach((original, index) => {
      const key = tableKey(JSON.stringify(original));
      if (!known.has(key) && (hadRecords || index >= early)) {
        throw invalidOption(
          'a stream cannot honour "copies" of a value that stands outside the records, and after the first of them',
          'convert the document whole, or cut it into records that hold that value',
        );
      }
      known.set(key, original);
    });
    hadRecords ||= scopes.length > 1;
    if (known.size > size) everywhere = compileCopyFinder(known.values());
    return copiesIn(scopes, everywhere);
  };
}
