// What a starter policy has to say about some samples.
import { holdsDocuments, sequenceSyntaxOf } from '../../formats/codecs.ts';
import type { Decoded } from '../../formats/convert.ts';
import { CONTENT_KEY } from '../../formats/mapping/json-form.ts';
import { engineOf } from '../../policy/engine.ts';
import { readDate } from '../../policy/masks/date.ts';
import { Kind } from '../../tree/kind.ts';
import { tracesOf } from '../documents.ts';
import { ANY, pathAnywhere, pathTo, type Steps } from '../places.ts';
import { isLikeData, leavesOf, outlinesOf } from '../suspects/data-names.ts';
import { isFreeText } from '../suspects/free-text.ts';
import type { Meaning } from '../suspects/meanings.ts';
import { tellingEndOf } from '../suspects/sensitive-names.ts';
import { draftOf } from '../suspects/standards.ts';
import { type Evidence, type Suspect, type Suspicion, suspectsOf } from '../suspects/suspects.ts';
import type { SensitiveKind } from '../suspects/vocabulary.ts';
import type { Trace } from '../trace.ts';

export interface Proposal {
  readonly key: 'path' | 'name';
  /** The rule's `path` or `name`. */
  readonly subject: string;
  readonly kind: SensitiveKind;
  readonly evidence: Exclude<Evidence, 'detector' | 'comment'> | 'standard';
  readonly copies?: true | 'words';
  readonly only?: string;
}

export interface ScanResult {
  readonly proposals: readonly Proposal[];
  /** The paths of the values in which each detector found something. */
  readonly detected: ReadonlyMap<SensitiveKind, ReadonlySet<string>>;
  /** The paths of the elements that repeat. */
  readonly lists: readonly string[];
  /** The path of each field that has no telling name, and whether it holds free text. */
  readonly fields: ReadonlyMap<string, boolean>;
  /** The paths of the objects in which a member's name looks like an id, a date or a person. */
  readonly keyedByData: readonly string[];
  readonly isAllNdjson: boolean;
  /** Whether dates of birth can be written as `19840721`, which the `date` mask takes only with `compact`. */
  readonly hasCompactDates: boolean;
  /** The format of the samples, if it is a sequence, which nothing but the policy can tell the service. */
  readonly sequence?: string;
}

const PLAIN_LABEL = /^[\w-]{1,40}$/;

function pathFor({ evidence, steps, meaning }: Suspect): string {
  if (evidence === 'key') return pathTo(steps.slice(0, -1));
  const names = meaning?.names;
  if (names === undefined) return pathTo(steps);
  const telling = steps.slice(Math.max(names.from, 0), names.to + 1);
  return names.from < 0 || telling.includes(ANY) ? pathTo(steps.slice(0, names.to + 1)) : pathAnywhere(telling);
}

/** The name of a pair is a value of the sample, so of one that may hold data only the telling end is written. */
function globFor(label: string): string {
  const end = tellingEndOf(label);
  return end === label || (PLAIN_LABEL.test(label) && !isLikeData(label)) ? label : `*${end}`;
}

const IDENTIFYING_KINDS: readonly SensitiveKind[] = ['identifier', 'ssn', 'account'];

/** Returns true if the named field is itself a person's number. An object around one also holds codes such as `EUR`. */
function isIdentifyingNumber({ kind, steps, text }: Suspect, { names, pair }: Meaning): boolean {
  const isNamedField =
    pair !== undefined || !steps.slice((names?.to ?? 0) + 1).some((step) => typeof step === 'string');
  return IDENTIFYING_KINDS.includes(kind) && isNamedField && /\d/.test(text);
}

function proposalsFor(suspect: Suspect, evidence: Proposal['evidence']): Proposal[] {
  const { kind, meaning } = suspect;
  // The rule for a name hides its copies.
  if (evidence === 'copy' && kind === 'name') return [];
  if (meaning === undefined) return [{ key: 'path', subject: pathFor(suspect), kind, evidence }];
  const { names, pair, isPerson } = meaning;
  const copies = kind === 'name' ? (isPerson ? 'words' : true) : isIdentifyingNumber(suspect, meaning) || undefined;
  if (pair !== undefined) return [{ key: 'name', subject: globFor(pair), kind, evidence, copies }];
  // A standard's rules are drafted all together.
  return names === undefined ? [] : [{ key: 'path', subject: pathFor(suspect), kind, evidence, copies }];
}

/** A JSON list is a list whatever its length, so only XML needs to be told. */
function repeatsOf(trace: Trace, { hideDataNames }: Suspicion): Steps[] {
  if (trace.tree.kind !== Kind.Document) return [];
  const repeats = new Map<string, Steps>();
  for (const steps of leavesOf(trace)) {
    for (const [at, step] of steps.entries()) {
      if (step !== 1 || steps[at - 1] === CONTENT_KEY) continue;
      const key = JSON.stringify(steps.slice(0, at).filter((each) => typeof each === 'string'));
      if (!repeats.has(key)) repeats.set(key, hideDataNames(steps.slice(0, at)));
    }
  }
  // A `*` would make lists of the neighbours too.
  return [...repeats.values()].filter((steps) => !steps.includes(ANY));
}

export function scanSamples(samples: Iterable<Decoded>): ScanResult {
  const proposals = new Map<string, Proposal>();
  const detected = new Map<SensitiveKind, Set<string>>();
  const lists = new Set<string>();
  const fields = new Map<string, boolean>();
  const sensitive = new Set<string>();
  const keyedByData = new Set<string>();
  let isAllNdjson = true;
  let hasCompactDates = false;
  let sequence: string | undefined;

  function propose(proposal: Proposal): void {
    const { key, subject, evidence, copies } = proposal;
    // Rules that hide ignore case, `-` and `_`, so one stands for all those spellings.
    const spelling = subject.replace(/[-_]/g, '').replace(/[A-Z]/g, (it) => it.toLowerCase());
    const id = `${evidence === 'key'} ${key} ${spelling}`;
    const earlier = proposals.get(id);
    const searchesMore = copies !== undefined && copies !== earlier?.copies && earlier?.copies !== 'words';
    if (earlier === undefined || searchesMore) proposals.set(id, proposal);
  }

  for (const sample of samples) {
    isAllNdjson &&= holdsDocuments(sample.codec);
    if (sequenceSyntaxOf(sample.codec) !== undefined) sequence = sample.codec.name;
    for (const { trace } of tracesOf(engineOf(undefined), sample)) {
      const suspicion = suspectsOf(trace);
      const { meanings, standards } = suspicion;
      hasCompactDates ||=
        standards.some((standard) => standard.hasCompactDates) ||
        suspicion.suspects.some(({ kind, text }) => kind === 'birth' && readDate(text)?.isCompact);
      for (const { path, ...rule } of standards.flatMap(draftOf))
        propose({ ...rule, key: 'path', subject: path, evidence: 'standard' });
      for (const suspect of suspicion.suspects) {
        const { kind, evidence } = suspect;
        if (evidence === 'detector' || evidence === 'comment') {
          detected.set(
            kind,
            (detected.get(kind) ?? new Set<string>()).add(evidence === 'comment' ? 'a comment' : pathFor(suspect)),
          );
          continue;
        }
        // A field that has a rule of its own needs none for a copy in it.
        if (evidence === 'copy' && suspect.within && meanings[suspect.within.index]) continue;
        for (const proposal of proposalsFor(suspect, evidence)) propose(proposal);
      }
      for (const steps of repeatsOf(trace, suspicion)) lists.add(pathTo(steps));
      for (const [index, { steps, value }] of trace.values.entries()) {
        const path = pathTo(suspicion.hideDataNames(steps));
        if (meanings[index]) sensitive.add(path);
        else fields.set(path, fields.get(path) || isFreeText(steps, value));
      }
      for (const { steps, members } of outlinesOf(trace)) {
        if ([...members.keys()].some(isLikeData)) keyedByData.add(pathTo(suspicion.hideDataNames(steps)));
      }
    }
  }
  for (const path of sensitive) fields.delete(path);
  return {
    proposals: [...proposals.values()],
    detected,
    lists: [...lists],
    fields,
    keyedByData: [...keyedByData],
    isAllNdjson,
    hasCompactDates,
    sequence,
  };
}
