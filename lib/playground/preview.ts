// From a draft to all that the page shows of it. The outputs come from the pipeline, as the service's do.

import { type Decoded, decodeInput } from '../formats/convert.ts';
import type { InputFormatName } from '../formats/options.ts';
import { overlaid } from '../formats/overlay.ts';
import { findUnroutedError } from '../insight/trial.ts';
import { type Reader, type Rendering, readerOf, readingOptionsOf } from '../pipeline/readers.ts';
import { renderPayload } from '../pipeline/render.ts';
import { defaultCodecOf } from '../pipeline/renderer.ts';
import { WholeInput } from '../pipeline/whole.ts';
import { refuseWrapped } from '../pipeline/wrapped.ts';
import { levelOf } from '../policy/context.ts';
import { type FileContent, needsSecret, resolvePolicySync } from '../policy/definition/resolve.ts';
import { textOf } from '../policy/definition/source.ts';
import type { ResolvedPolicy } from '../policy/definition/types.ts';
import { stepsOf } from '../policy/steps.ts';
import type { Output, Policy } from '../policy/types.ts';
import type { Plugin } from '../service/plugin.ts';
import { SQS_MAX_BYTES } from '../service/settings.ts';
import { TreeshiftError } from '../tree/error.ts';
import { DEFAULT_LIMITS } from '../tree/limits.ts';
import { annotatorOf, compileLocally } from './annotate.ts';
import { fileOf, messageOf, problemOf } from './problems.ts';
import type { Draft, NamedFile, OutputBody, OutputPreview, Preview, Problem } from './protocol.ts';
import { bodyOf, NO_RESULTS, refusedOf } from './results.ts';
import { withoutValidation } from './variants.ts';

/** Each file that a policy can name. Nothing here reads the disk. */
export interface PolicyFiles {
  get(name: string): FileContent;
  /** What to say of a file that is not among them. */
  readonly hint?: string;
}

const destinationOf = ({ output }: Reader): string | undefined => output.queue ?? output.s3;

export function previewOf(draft: Draft, saved: PolicyFiles, plugin: Plugin = {}): Preview {
  const problems: Problem[] = [];
  function attempt<T>(step: () => T, format?: string): T | undefined {
    try {
      return step();
    } catch (error) {
      problems.push(problemOf(error, draft, format));
      return undefined;
    }
  }

  const files: NamedFile[] = [];
  const resolved = attempt(() => resolve(draft, saved, plugin, (file) => files.push(file)));
  const policy = resolved && attempt(() => compileLocally(resolved, plugin));
  const readers = policy === undefined ? [] : readersOf(policy, draft);
  const sent = readers.filter(destinationOf);
  const from = draft.from as InputFormatName | undefined;
  const json = readingOptionsOf(sent.length > 0 ? sent : readers);
  const decoding = overlaid(resolved?.input, { from, json, limits: { bytes: SQS_MAX_BYTES } });
  attempt(() => refuseWrapped(draft.payload));
  const decoded = problems.some(({ editor }) => editor === 'payload')
    ? undefined
    : attempt(() => decodeInput(draft.payload, decoding));
  // What the input's schema refuses is the payload's problem, and no one output's.
  if (policy && decoded) attempt(() => new WholeInput(decoded, { policy, limits: DEFAULT_LIMITS }), decoded.codec.name);
  const words = resolved && {
    locales: localesOf(resolved),
    levels: resolved.levels,
    roles: [...resolved.roles.keys()],
  };
  if (!resolved || !policy || !decoded || problems.length > 0)
    return { problems, outputs: [], notes: [], files, ...words };

  const outputs = outputsOf(draft, { resolved, policy, readers, decoded, plugin });
  const unroutedError = findUnroutedError(policy, { ...decoded, file: '' });
  return { problems, outputs, notes: notesOf(resolved, outputs, unroutedError), files, ...words };
}

/** A draft that has no fault of its own. */
interface Checked {
  readonly resolved: ResolvedPolicy;
  readonly policy: Policy;
  readonly readers: readonly Reader[];
  readonly decoded: Decoded;
  readonly plugin: Plugin;
}

function outputsOf(draft: Draft, { resolved, policy, readers, decoded, plugin }: Checked): OutputPreview[] {
  const reading = { from: draft.from as InputFormatName | undefined, maxBytes: DEFAULT_LIMITS.bytes, now: Date.now() };
  const render = (under: Policy, reader: Reader): Rendering =>
    renderPayload(draft.payload, under, [reader], { ...reading, allowUnrouted: true })[0];
  const annotate = annotatorOf(resolved, decoded, render, plugin);

  function refusedResult(reader: Reader, refusal: TreeshiftError): OutputBody['refused'] {
    try {
      return refusedOf(render(compileLocally(withoutValidation(resolved), plugin), reader), refusal);
    } catch (error) {
      // It cannot even be put in the schema's form, or a later record fails.
      if (error instanceof TreeshiftError) return undefined;
      throw error;
    }
  }

  function bodyFor(reader: Reader): OutputBody {
    const { when, schema } = resolved.steps?.get(reader.name) ?? {};
    try {
      const rendering = render(policy, reader);
      return rendering.isRouted ? bodyOf(rendering, annotate) : { ...NO_RESULTS, unmet: when?.text.trim() };
    } catch (error) {
      if (schema === undefined || !(error instanceof TreeshiftError) || error.code !== 'schema') {
        return { ...NO_RESULTS, problem: problemOf(error, draft, decoded.codec.name) };
      }
      // Its pointer is into the result, and says nothing of the payload.
      const { line, column } = schema.place;
      const problem: Problem = { editor: 'policy', message: messageOf(error), hint: error.hint, line, column };
      return { ...NO_RESULTS, problem, refused: refusedResult(reader, error) };
    }
  }

  return readers.map((reader) => ({
    name: reader.name,
    facts: factsOf(reader, policy, decoded),
    destination: destinationOf(reader),
    ...bodyFor(reader),
  }));
}

function resolve(
  draft: Draft,
  saved: PolicyFiles,
  { masks }: Plugin,
  onRead: (file: NamedFile) => void,
): ResolvedPolicy {
  let isMissing = false;
  function read(name: string): FileContent {
    if (name === fileOf(draft)) return draft.policy;
    const content = draft.edits?.find((edit) => edit.name === name)?.text ?? saved.get(name);
    isMissing = content === undefined;
    // An XSD is a partner's, and can be of any size and encoding.
    if (content !== undefined && !/\.xsd$/i.test(name)) onRead({ name, text: textOf(content, name) });
    return content;
  }
  try {
    return resolvePolicySync(fileOf(draft), read, (file) => file, masks);
  } catch (error) {
    const { hint = 'a file is known here once a saved policy names it' } = saved;
    if (isMissing && error instanceof TreeshiftError)
      error.hint = draft.recipe ? 'a recipe has only its own files' : hint;
    throw error;
  }
}

/** A policy that has no outputs yet is shown for each of its roles, indented, as none of that is sent. */
function readersOf(policy: Policy, { tenant, locale }: Draft): Reader[] {
  const indented = { json: { indent: 2 }, xml: { indent: 2 } };
  let outputs: [string, Output][] = [...policy.outputs];
  if (outputs.length === 0) outputs = [...policy.roles.keys()].map((role) => [role, { role, ...indented }]);
  if (outputs.length === 0) outputs = [[policy.levels[0], indented]];
  return outputs.map(([name, output]) => readerOf(policy, name, output, { locale, tenant }));
}

function localesOf({ messages, defaultLocale, outputs }: ResolvedPolicy): string[] {
  const named = [...messages.keys(), defaultLocale, ...[...outputs.values()].map(({ locale }) => locale)];
  return [...new Set(named)].filter((locale) => locale !== undefined).sort();
}

function factsOf({ name, output, context }: Reader, policy: Policy, { codec }: Decoded): string[] {
  const level = `sees ${policy.levels[levelOf(policy, context)]}`;
  return [
    output.to ?? defaultCodecOf(stepsOf(policy).outputs.get(name) ?? {}, codec).name,
    level,
    context.operation,
    context.locale,
  ].filter((fact) => fact !== undefined);
}

function notesOf(policy: ResolvedPolicy, outputs: readonly OutputPreview[], unroutedError?: TreeshiftError): string[] {
  const sent = outputs.filter(({ destination }) => destination !== undefined);
  const failed = sent.find(({ problem }) => problem !== undefined);
  return [
    policy.outputs.size === 0 && 'The policy has no outputs, so the service would send nothing. Its readers would see:',
    failed !== undefined && `The service would send none of these, because the output ${failed.name} fails.`,
    unroutedError !== undefined &&
      `The service would reject this payload and send none of these: ${messageOf(unroutedError)}. To accept it, ${unroutedError.hint}.`,
    needsSecret(policy) && 'Keyed masks here use a test key, never your secret.',
  ].filter((note) => note !== false);
}
