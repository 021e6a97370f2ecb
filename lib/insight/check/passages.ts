// What of one sample is in the results of one output.
import { decode, encode } from '../../formats/convert.ts';
import { joined } from '../../pipeline/readers.ts';
import type { Target } from '../../pipeline/renderer.ts';
import type { Outcome } from '../../pipeline/whole.ts';
import { levelOf } from '../../policy/context.ts';
import type { Detector } from '../../policy/definition/types.ts';
import type { Engine } from '../../policy/engine.ts';
import { stringNode } from '../../tree/build.ts';
import type { ValueNode } from '../../tree/nodes.ts';
import { textOfResult } from '../../xml/encodings.ts';
import { type Candidate, deliveredOf } from '../delivery.ts';
import type { TracedDocument } from '../documents.ts';
import { pathAnywhere, pathTo, pointerTo, type Steps } from '../places.ts';
import { listRemarks } from '../remarks.ts';
import { isFreeText } from '../suspects/free-text.ts';
import type { Evidence, Suspicion } from '../suspects/suspects.ts';
import type { SensitiveKind } from '../suspects/vocabulary.ts';
import type { TracedValue } from '../trace.ts';
import { getEachPath, type Trial } from '../trial.ts';
import { type ValueView, valueViewsOf } from '../visibility.ts';
import { exposuresOf, inViewOf, isClassifiedByRule } from './exposure.ts';
import { phraseFinder } from './phrases.ts';

/** The values of one field in one sample that reach one reader. */
export interface Field {
  readonly reader: string;
  readonly file: string;
  readonly path: string;
  /** Of the first. */
  readonly pointer: string;
  count: number;
}

export interface Passage extends Field {
  readonly kind: SensitiveKind;
  readonly evidence: Evidence;
}

/** Free text, of which nothing but what detectors and `copies` find is known. */
export interface Unread extends Field {
  /** Whether a rule classifies the field, and so releases its text on purpose. */
  readonly accepted: boolean;
}

export interface Passages {
  readonly leaks: Passage[];
  readonly allowed: Passage[];
  readonly unread: Unread[];
}

/** Those of `texts` that are in an output's results. */
function emitted({ codec, parts }: Outcome, { json, xml }: Target, texts: readonly string[]): Set<string> {
  const results = parts.map(({ bytes }) => bytes).filter(({ length }) => length > 0);
  if (texts.length === 0 || results.length === 0) return new Set();
  // Read back as well, for what the format has escaped.
  const readBack = results.map((bytes) => encode(decode(bytes, { from: codec, json, xml }), { to: 'json' }));
  const forms = [textOfResult(joined(parts)), readBack.join('\n')];
  const find = phraseFinder(texts);
  const asWords = new Set(forms.flatMap((form) => find(form).map(({ start, end }) => form.slice(start, end))));
  // One pass finds nearly all. The slow search is for one that is joined to a word.
  return new Set([...new Set(texts)].filter((text) => asWords.has(text) || forms.some((form) => form.includes(text))));
}

interface FreeText extends Candidate {
  readonly accepted: boolean;
}

/** The value without the parts that the policy's detectors find. */
function removeFindings({ value, findings }: TracedValue): ValueNode {
  if (findings.length === 0) return value;
  const gaps = [...findings, undefined].map((it, index) => value.text.slice(findings[index - 1]?.end, it?.start));
  return stringNode(gaps.join(' '));
}

/** A field with a sensitive name is reported as a suspect instead. */
function findFreeTexts(document: TracedDocument & Suspicion, views: readonly ValueView[]): FreeText[] {
  const { trace, meanings, hideDataNames } = document;
  return trace.values.flatMap((traced, index) => {
    const { steps, value } = traced;
    const { visibility } = views[index];
    if (visibility === 'masked' || visibility === 'removed' || meanings[index]) return [];
    if (!isFreeText(steps, removeFindings(traced))) return [];
    const within = { index, start: 0, end: value.text.length };
    return { steps: hideDataNames(steps), text: value.text, within, accepted: isClassifiedByRule(traced) };
  });
}

/** No rule can classify a comment, so `comments: keep` is what accepts its text. */
function findFreeTextRemarks({ policy }: Engine, { trace }: TracedDocument): FreeText[] {
  const accepted = policy.keepComments;
  return [...listRemarks(trace)]
    .filter((text) => isFreeText([], stringNode(text)))
    .map((text) => ({ steps: [], text: text.trim(), evidence: 'comment', accepted }));
}

/** With `isDecoded`, `documents` are texts that the map decoded, whose path in the sample is unknown. */
export function passagesOf(
  engine: Engine,
  trial: Trial,
  outcome: Outcome,
  documents: readonly (TracedDocument & Suspicion)[],
  label: Pick<Passage, 'reader' | 'file'>,
  isDecoded = false,
): Passages {
  const { context = {}, each, when, map } = trial.target;
  const { levels } = engine.policy;
  const readerLevel = levelOf(engine.policy, context);
  const seesAll = levels.length > 1 && readerLevel === levels.length - 1;
  const viewed = documents.map((document) => {
    const views = valueViewsOf(
      engine,
      document,
      isDecoded ? { ...context, select: undefined } : context,
      getEachPath(engine, trial.target.name),
    );
    const freeTexts = seesAll ? [] : [...findFreeTexts(document, views), ...findFreeTextRemarks(engine, document)];
    return { ...document, views, freeTexts, suspects: inViewOf(document.suspects, views) };
  });
  const candidates = viewed.map(({ trace, suspects, freeTexts }) => ({ trace, suspects: [...suspects, ...freeTexts] }));
  const isSearched = ({ within }: Candidate): boolean => isDecoded || within === undefined;
  const searchedTexts = candidates.flatMap(({ suspects }) => suspects.filter(isSearched).map(({ text }) => text));
  const texts = emitted(outcome, trial.target, searchedTexts);
  const delivered = isDecoded ? undefined : (each ?? when ?? map) && deliveredOf(trial, candidates);
  const findNameDetectors = ({ evidence, kind }: Candidate): Detector[] =>
    evidence === 'key' ? engine.policy.detectors.filter(({ type }) => type === kind) : [];
  // An altered name may escape the detector that masks the original, so a changed result proves nothing for it.
  const isMaskedName = (it: Candidate): boolean => findNameDetectors(it).some(({ level }) => level > readerLevel);
  const isSent = (it: Candidate): boolean =>
    (delivered?.has(it) && !isMaskedName(it)) || (isSearched(it) ? texts.has(it.text) : delivered === undefined);

  const passages: Passages = { leaks: [], allowed: [], unread: [] };
  const fields = new Map<string, Field>();
  function count(
    list: keyof Passages,
    base: Steps,
    steps: Steps,
    finding: Omit<Passage, keyof Field> | Omit<Unread, keyof Field>,
  ): void {
    const name = isDecoded ? steps.findLast((step) => typeof step === 'string') : undefined;
    const path = name === undefined ? pathTo(steps) : pathAnywhere([name]);
    const key = JSON.stringify([list, path, finding]);
    const field = fields.get(key) ?? { ...label, path, pointer: pointerTo([...base, ...steps]), ...finding, count: 0 };
    if (field.count++ === 0) (passages[list] as Field[]).push(field);
    fields.set(key, field);
  }
  for (const { base, trace, views, suspects, freeTexts } of viewed) {
    for (const { suspect, isAllowed } of exposuresOf(suspects.filter(isSent), trace, views)) {
      const { steps, kind, evidence } = suspect;
      const isClearedName = findNameDetectors(suspect).length > 0 && !isMaskedName(suspect);
      count(isAllowed || isClearedName || seesAll ? 'allowed' : 'leaks', base, steps, { kind, evidence });
    }
    for (const { steps, accepted } of freeTexts.filter(isSent)) count('unread', base, steps, { accepted });
  }
  return passages;
}
