// The result of `check`, for people.
import type { Cause } from '../../insight/check/causes.ts';
import type { CheckResult } from '../../insight/check/check.ts';
import type { Field, Passage, Unread } from '../../insight/check/passages.ts';
import type { Warning } from '../../insight/check/warnings.ts';
import type { Fault } from '../../insight/faults.ts';
import { KINDS } from '../../insight/suspects/kinds.ts';
import type { Evidence } from '../../insight/suspects/suspects.ts';
import type { MaskDefinition } from '../../policy/definition/masks.ts';
import { counted, type Paint, painterFor, printable } from '../terminal.ts';

export interface CheckRun extends CheckResult {
  readonly ok: boolean;
  readonly policy: string;
  readonly samples: readonly string[];
}

const FINDINGS: Readonly<Record<Evidence, (label: string) => string>> = {
  name: (label) => `is named like ${label}`,
  pair: (label) => `is the value of a pair that is named like ${label}`,
  detector: (label) => `holds what looks like ${label}`,
  copy: (label) => `repeats ${label} that is hidden elsewhere`,
  embedded: (label) => `holds a document with ${label}`,
  key: (label) => `has ${label} in its name`,
  comment: (label) => `has ${label} in a comment, instruction or DOCTYPE`,
};

const RULE_HINT = 'give the path a rule with a `sensitivity`; the lowest level says that anyone may see it';
const HINTS: Readonly<Record<Evidence, string>> = {
  name: RULE_HINT,
  pair: 'a rule with `name` in place of `path` hides the value of such a pair',
  copy: '`copies: true` or `copies: words` on the rule that hides a value hides it elsewhere too',
  detector: 'a detector under `detect` masks what it finds in any field',
  embedded: 'a rule that hides, such as one for `$..ssn`, also acts on the JSON or XML inside a string',
  key: "a detector masks a name in which it finds something, and `names: true` on the parent's rule masks all names",
  comment: 'comments are left out where the policy hides anything from a reader, unless it says `comments: keep`',
};

function leakLine({ file, path, kind, evidence, count }: Passage, paint: Paint): string {
  const times = count > 1 ? ` (${count} times)` : '';
  return `  ${printable(file)}: ${paint('bold', path)} ${FINDINGS[evidence](KINDS[kind].label)}${times}`;
}

const placeOf = (...parts: unknown[]): string => printable(parts.filter((part) => part !== undefined).join(':'));

/** As it is written in YAML. */
function spellMask(mask: MaskDefinition): string {
  if (typeof mask !== 'object' || mask === null) return String(mask);
  const spell = (value: unknown): string =>
    typeof value === 'string' && /^\d/.test(value) ? `'${value}'` : `${value}`;
  const options = Object.entries(mask).map(([key, value]) => `${key}: ${spell(value)}`);
  return `{ ${options.join(', ')} }`;
}

const CAUSES: Readonly<Record<Cause['type'], readonly [name: string, remedy: string]>> = {
  rule: ['the rule for', 'no mask that was tried fits: narrow the rule, or give the field a value in a map'],
  detector: ['the detector', 'no mask that was tried fits: give the field a value in a map'],
  'allow-list': ['the allow-list (`unclassified`)', 'release the field, or give it a rule with a mask that fits'],
  select: ["the output's `select`", 'select the field too'],
};

function causeLines({ type, subject, file, line, message, masks }: Cause, fault: Fault, paint: Paint): string[] {
  const [name, remedy] = CAUSES[type];
  const what = [name, subject, file && `(${placeOf(file, line)})`].filter(Boolean).join(' ');
  const how = message === fault.message ? '' : `: ${message.replace(/^the result.*? is not valid: /, '')}`;
  const hint = masks.length === 0 ? remedy : `a mask that fits: ${masks.map(spellMask).join(' or ')}`;
  return [`  ${paint('cyan', 'cause:')} ${printable(what + how)}`, `    ${hint}`];
}

export function faultLines(fault: Fault, paint: Paint): string[] {
  const { file, line, column, pointer, message, reader, sample, hint, causes = [] } = fault;
  const lead = reader === undefined ? '' : `fails for ${reader}${sample === undefined ? '' : ` on ${sample}`}: `;
  const text = `${lead}${message}${pointer ? ` (at ${pointer})` : ''}`;
  return [
    `${placeOf(file, line, column)}: ${paint('red', printable(text))}`,
    ...(hint === undefined ? [] : [`  ${paint('cyan', 'hint:')} ${printable(hint)}`]),
    ...causes.flatMap((cause) => causeLines(cause, fault, paint)),
  ];
}

const MAX_LISTED = 10;
const pathsOf = (fields: readonly Field[]): string[] => [...new Set(fields.map(({ path }) => path))];
const restOf = ({ length }: readonly unknown[], what = ''): string[] =>
  length > MAX_LISTED ? [`and ${length - MAX_LISTED} more${what}, which --json lists`] : [];
const listOf = (paths: readonly string[]): string => [...paths.slice(0, MAX_LISTED), ...restOf(paths)].join(', ');

const FREE_TEXT_HINT =
  'free text can hold anything: give its path a rule with a `sensitivity`, which hides it or accepts it for the reader';

const listUnacceptedPaths = (unread: readonly Unread[]): string[] =>
  pathsOf(unread.filter(({ accepted }) => !accepted));

function formatFreeText(unread: readonly Unread[], paint: Paint): string[] {
  const unaccepted = listUnacceptedPaths(unread);
  const accepted = pathsOf(unread.filter((field) => field.accepted));
  return [
    ...(unaccepted.length === 0 ? [] : [`  ${paint('yellow', 'gets free text unread:')} ${listOf(unaccepted)}`]),
    ...(accepted.length === 0 ? [] : [paint('dim', `  cleared for the free text in ${listOf(accepted)}`)]),
  ];
}

/** One section of a document can hold hundreds of fields of one kind, which would bury the other leaks. */
function leakLines(leaks: readonly Passage[], paint: Paint): string[] {
  const groups = new Map<string, Passage[]>();
  return leaks
    .map((leak) => {
      const key = JSON.stringify([leak.file, leak.kind, leak.evidence]);
      const group = groups.getOrInsertComputed(key, () => []);
      return { leak, group, place: group.push(leak) };
    })
    .flatMap(({ leak, group, place }) => {
      if (place > MAX_LISTED) return [];
      const rest = place === MAX_LISTED ? restOf(group, ' of this kind') : [];
      return [leakLine(leak, paint), ...rest.map((text) => `    ${text}`)];
    });
}

function readerLines({ readers, leaks, allowed, unread, errors }: CheckRun, paint: Paint): string[] {
  return readers.flatMap(({ name, type, level }) => {
    const own = leaks.filter(({ reader }) => reader === name);
    const cleared = pathsOf(allowed.filter(({ reader }) => reader === name));
    const texts = unread.filter(({ reader }) => reader === name);
    const isIncomplete = errors.some(({ reader = name }) => reader === name);
    const limitation = isIncomplete
      ? 'was not checked on every sample'
      : texts.some(({ accepted }) => !accepted) && 'gets text that cannot be checked:';
    const clean = limitation ? paint('yellow', limitation) : paint('green', 'has no leak');
    const verdict = own.length === 0 ? clean : paint('red', 'would get:');
    const heading = `${type} ${paint('bold', printable(name))}${type === 'level' ? '' : ` (${printable(level)})`}`;
    const note = cleared.length === 0 ? [] : [paint('dim', `  cleared for ${listOf(cleared)}`)];
    return [`${heading} ${verdict}`, ...leakLines(own, paint), ...formatFreeText(texts, paint), ...note];
  });
}

export function reportOf(run: CheckRun, stream: NodeJS.WriteStream): string {
  const { ok, policy, samples, leaks, unmatched, warnings, errors } = run;
  const paint = painterFor(stream);
  const doubts: Warning[] = [...warnings, ...unmatched.map((it) => ({ ...it, message: `${it.path} matches nothing` }))];
  const notes = [
    ...doubts.map((it) => `${placeOf(it.file, it.line, it.column)}: ${paint('yellow', printable(it.message))}`),
    ...run.notes.map((it) => `${placeOf(it.file, it.line)}: ${paint('yellow', 'note:')} ${printable(it.message)}`),
  ];
  if (samples.length === 0) {
    const but = warnings.length > 0 ? `, with ${counted(warnings.length, 'warning')}` : '';
    return [...notes, `${printable(policy)} is valid${but}. Name some samples to see what it would let through.`].join(
      '\n',
    );
  }
  const counts = [
    counted(leaks.length, 'leak'),
    ...(errors.length > 0 ? [counted(errors.length, 'error')] : []),
    ...(warnings.length > 0 ? [counted(warnings.length, 'warning')] : []),
    ...(unmatched.length > 0 ? [counted(unmatched.length, 'unmatched path')] : []),
  ];
  const texts = listUnacceptedPaths(run.unread).length;
  const unread = texts === 0 ? '' : `; ${counted(texts, 'free-text field')} ${texts === 1 ? 'goes' : 'go'} out unread`;
  const scope = unread || (ok && run.unread.length === 0 ? '; no free text goes out' : '');
  const hints = new Set(leaks.map(({ evidence }) => HINTS[evidence]));
  if (texts > 0) hints.add(FREE_TEXT_HINT);
  if (listUnacceptedPaths(run.unread).includes('$'))
    hints.add('$ also stands for XML comments, which `comments: keep` accepts');
  const verdict = ok ? paint('green', 'passed') : paint('red', 'failed');
  return [
    ...errors.flatMap((fault) => faultLines(fault, paint)),
    ...notes,
    ...readerLines(run, paint),
    ...[...hints].map((hint) => `${paint('cyan', 'hint:')} ${hint}`),
    `${printable(policy)} ${verdict} on ${counted(samples.length, 'sample')}: ${counts.join(', ')}${scope}`,
  ].join('\n');
}
