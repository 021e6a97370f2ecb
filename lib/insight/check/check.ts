// Holds a policy against samples. What it reports has no value of theirs, so that it can go into a log.
import type { MapFunctions } from '../../map/index.ts';
import { markRecords } from '../../pipeline/each/mark.ts';
import { WholeInput } from '../../pipeline/whole.ts';
import { compileResolved } from '../../policy/compile.ts';
import { levelOf } from '../../policy/context.ts';
import type { PlacedPath, ResolvedPolicy, Rule } from '../../policy/definition/types.ts';
import { engineOf } from '../../policy/engine.ts';
import { recordStepsOf } from '../../policy/paths/records.ts';
import type { Output, Policy } from '../../policy/types.ts';
import { type TracedDocument, tracesOf } from '../documents.ts';
import { type Fault, faultOf } from '../faults.ts';
import { SHUT_TOKEN_HINT, standInSecret } from '../stand-in.ts';
import { draftOf } from '../suspects/standards.ts';
import { type Suspicion, suspectsOf } from '../suspects/suspects.ts';
import { findUnroutedError, type Sample, settingsFor, targetsFor } from '../trial.ts';
import { causesOf } from './causes.ts';
import { createDecodedEngine, traceDecodedTexts } from './decoded.ts';
import { type Passages, passagesOf } from './passages.ts';
import { StepWatch } from './step-watch.ts';
import { notesOf, type Warning, warningsOf } from './warnings.ts';

export type { Sample };

export interface CheckedReader {
  readonly name: string;
  readonly type: 'output' | 'role' | 'level';
  readonly level: string;
}

export interface CheckResult extends Passages {
  readonly readers: readonly CheckedReader[];
  readonly unmatched: { readonly path: string; readonly file?: string; readonly line?: number }[];
  readonly warnings: Warning[];
  /** What may well be meant, and so never fails a check. */
  readonly notes: readonly Warning[];
  readonly errors: Fault[];
}

function outputsOf({ outputs, roles, levels }: Policy): [CheckedReader['type'], [string, Output][]] {
  if (outputs.size > 0) return ['output', [...outputs]];
  return roles.size > 0 ? ['role', [...roles.keys()].map((role) => [role, { role }])] : ['level', [[levels[0], {}]]];
}

/** A list of names is a net, of which no sample needs to fill every part. */
function unmatchedOf({ paths, isByName }: Rule, isMatched: (path: PlacedPath) => boolean): PlacedPath[] {
  if (!isByName) return paths.filter((path) => !isMatched(path));
  const text = `name: ${paths.map(({ glob }) => glob).join(', ')}`;
  return paths.some(isMatched) ? [] : [{ text, place: paths[0].place }];
}

export function checkSamples(
  resolved: ResolvedPolicy,
  samples: Iterable<Sample>,
  functions?: MapFunctions,
): CheckResult {
  const policy = compileResolved(resolved, { secret: standInSecret(resolved), functions });
  const engine = engineOf(policy);
  const decodedEngine = createDecodedEngine(engine);
  const [type, outputs] = outputsOf(policy);
  const readers = outputs.map(([name, output]) => ({ name, type, level: policy.levels[levelOf(policy, output)] }));
  const result: CheckResult = {
    readers,
    leaks: [],
    allowed: [],
    unread: [],
    unmatched: [],
    warnings: warningsOf(resolved),
    notes: notesOf(resolved),
    errors: [],
  };
  const watches = outputs.map(([name]) => new StepWatch(name, resolved.steps?.get(name) ?? {}));
  const matched = new Set<PlacedPath>();
  /** The paths that `scan` drafts for the samples' standards are no typos, though a sample may lack their fields. */
  const known = new Set<string>();
  let hasSample = false;
  /** `undefined` until `records` applies to a sample. */
  let hasRecords: boolean | undefined;

  /** Finds the suspects, and records the paths that match. */
  function inspectDocument(document: TracedDocument): TracedDocument & Suspicion {
    for (const path of document.trace.matchedPaths) matched.add(path);
    return { ...document, ...suspectsOf(document.trace) };
  }

  function addPassages({ leaks, allowed, unread }: Passages): void {
    for (const field of leaks) result.leaks.push(field);
    for (const field of allowed) result.allowed.push(field);
    for (const field of unread) result.unread.push(field);
  }

  function checkSample(sample: Sample): void {
    const { file } = sample;
    const documents = [...tracesOf(engine, sample)].map(inspectDocument);
    hasSample = true;
    for (const { standards } of documents) for (const { path } of standards.flatMap(draftOf)) known.add(path);
    const settings = settingsFor(policy, sample);
    const { records = [] } = settings;
    if (records.length > 0) hasRecords ||= markRecords(sample.tree, recordStepsOf(records, resolved), {}).count > 0;
    const input = new WholeInput(sample, settings);

    for (const [at, target] of targetsFor(policy, outputs).entries()) {
      const [reader] = outputs[at];
      const trial = { sample, settings, target };
      try {
        const outcome = watches[at].observe(trial, (watched) => input.render(watched));
        addPassages(passagesOf(engine, trial, outcome, documents, { reader, file }));
        const decoded = traceDecodedTexts(decodedEngine, trial).map(inspectDocument);
        addPassages(passagesOf(decodedEngine, trial, outcome, decoded, { reader, file }, true));
      } catch (error) {
        const fault = faultOf(error, file, reader);
        const rules = resolved.rules.filter((rule) => documents.some(({ trace }) => !trace.unmatched.includes(rule)));
        const causes = fault.code === 'schema' || fault.code === 'map' ? causesOf(trial, rules) : undefined;
        const hasTokens = ['type', 'schema', 'map'].includes(fault.code) && rules.some(({ reveal }) => reveal);
        result.errors.push({ ...fault, causes, hint: hasTokens ? SHUT_TOKEN_HINT : fault.hint });
      }
    }
    const unroutedError = findUnroutedError(policy, sample);
    if (unroutedError !== undefined) result.errors.push(faultOf(unroutedError, file));
  }

  for (const sample of samples) {
    try {
      checkSample(sample);
    } catch (error) {
      result.errors.push(faultOf(error, sample.file));
    }
  }
  const isBorneOut = (path: PlacedPath): boolean => matched.has(path) || known.has(path.text);
  for (const { text, place } of hasSample ? resolved.rules.flatMap((rule) => unmatchedOf(rule, isBorneOut)) : []) {
    result.unmatched.push({ path: text, file: place.file, line: place.line });
  }
  if (hasRecords === false) {
    const { file, line } = resolved.records?.place ?? {};
    result.warnings.push({ message: '"records" finds no record in any sample', file, line });
  }
  result.warnings.push(...watches.flatMap((watch) => watch.warnings(resolved.rules)));
  return result;
}
