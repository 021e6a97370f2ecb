// What `copies` and `name` need to know of a tree before its view is made.
import type { RecordStep } from '../../formats/records/pieces.ts';
import type { Node } from '../../tree/nodes.ts';
import { type Copies, searchWhole, streamSearch } from '../copies/search.ts';
import type { PlacedPath, ResolvedPolicy } from '../definition/types.ts';
import { recordNamesOf, recordStepsOf } from '../paths/records.ts';
import type { RuleBody } from './aspects.ts';
import { findCopies } from './copies.ts';
import { surveyThroughStrings } from './implicit-documents.ts';
import type { Plan } from './plan.ts';
import type { Run } from './run.ts';
import { isMarked, pairCheckOf, spineOf } from './spine.ts';

type LookAhead = (run: Run, tree: Node) => Copies | undefined;

/** Whether a rule's `copies` are searched for in the whole document. */
export const hasDocumentScope = ({ copies, scope }: RuleBody): boolean => copies !== undefined && scope !== 'record';

/**
 * The steps to the records: from the rule that the pipeline has added for them, else from `defaultPath`.
 * Returns `undefined` if that rule has no path, which means that the document is not divided.
 */
function resolveRecordSteps(policy: ResolvedPolicy, defaultPath?: PlacedPath): RecordStep[] | undefined {
  const lastRule = policy.rules.at(-1);
  const hasRecordsRule = lastRule?.place.keys[0] === 'records';
  const path = hasRecordsRule ? lastRule.paths.at(0) : defaultPath;
  if (path === undefined) return hasRecordsRule ? undefined : [];
  return recordStepsOf(recordNamesOf(path), policy);
}

/** A search that takes the values of rules with the document's scope as if they stood outside the records. */
function createScopedSearch(run: Run): typeof searchWhole {
  return (searched) => {
    const { tree } = searched;
    if (searched.originals.size === 0) return searchWhole(searched);
    const originals = new Map(searched.originals);
    const documentOriginals = [...(originals.get(tree) ?? [])];
    originals.delete(tree);
    surveyThroughStrings(run, tree, (subject, { goals }) => {
      const node = subject.kind === 'body' ? subject.element : subject;
      if (goals.some(({ of }) => of.does !== 'shape' && hasDocumentScope(of.rule))) {
        for (const original of originals.get(node) ?? []) documentOriginals.push(original);
        originals.delete(node);
      }
    });
    return searchWhole({ ...searched, originals: originals.set(tree, documentOriginals) });
  };
}

/** With `isStream`, the trees that it gets are the batches of one document. */
export function lookAheadOf(
  policy: ResolvedPolicy,
  { globs }: Plan,
  { findsCopies, isStream }: { findsCopies: boolean; isStream: boolean },
): LookAhead | undefined {
  if (!findsCopies && !(isStream && globs.length > 0)) return undefined;
  if (!isStream) {
    if (!policy.rules.some(({ scope }) => scope === 'record')) return (run, tree) => findCopies(run, tree);
    const steps = resolveRecordSteps(policy, policy.records);
    return (run, tree) => {
      if (steps === undefined && !isMarked(tree)) return findCopies(run, tree);
      return findCopies(run, tree, spineOf(tree, steps ?? []).records, createScopedSearch(run));
    };
  }
  // Every rule has `scope: record` here: a stream is refused for one with the document's scope.
  const steps = resolveRecordSteps(policy) ?? [];
  const checkPairs = pairCheckOf(globs);
  const search = streamSearch();
  return (run, tree) => {
    const spine = spineOf(tree, steps);
    checkPairs(spine);
    return findsCopies ? findCopies(run, tree, spine.records, search) : undefined;
  };
}
