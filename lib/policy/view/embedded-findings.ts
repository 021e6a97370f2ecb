// Detectors read the text of an embedded document as well as its values: a name can be data, or a value's label.
import { stringNode } from '../../tree/build.ts';
import type { ValueNode } from '../../tree/nodes.ts';
import { tableKey } from '../../tree/table-key.ts';
import type { Detector } from '../definition/types.ts';
import type { Finding } from '../detect/detectors.ts';
import { isValueSubject } from '../paths/element-form.ts';
import { survey } from '../paths/survey.ts';
import type { ViewState } from './effect.ts';
import type { Opened } from './embedded.ts';
import { isMarkup } from './markup.ts';
import { type Run, withFindings } from './run.ts';

export interface EmbeddedFindings {
  /** For the inside of the document. It knows the values that only their labels give away. */
  readonly run: Run;
  /** What was found where no mask on a value reaches: in a name or a comment, or across several values. */
  readonly strays: readonly Finding[];
}

const JSON_ESCAPE = /\\(?:u[\da-fA-F]{4}|["\\/bfnrt])/g;
/** The references that can stand inside a finding. The others are markup characters, which end one. */
const XML_REFERENCE = /&(?:amp|#(\d{1,7}|x[\da-fA-F]{1,6}));/g;

/** Spells the values in the text of a document as its tree does, so that their findings can be compared. */
function unescapeText(text: string, format: Opened['format']): string {
  if (format === 'json') return text.replace(JSON_ESCAPE, (sequence) => JSON.parse(`"${sequence}"`));
  return text.replace(XML_REFERENCE, (reference, digits) => {
    // With the leading zero, `Number` reads both `160` and `xA0`. In a comment, a reference may be out of range.
    const codePoint = digits === undefined ? 0x26 : Number(`0${digits}`);
    return codePoint <= 0x10ffff ? String.fromCodePoint(codePoint) : reference;
  });
}

/** `state` is that of the `holder`. A text that only a guess opens must not show what detectors hide of it when shut. */
export function findingsAround(run: Run, holder: ValueNode, opened: Opened, state: ViewState): EmbeddedFindings {
  if (!state.verdict.opensByGuess && !run.isGuessed) return findingsInside(run, holder, opened, state.inside());
  const inside = findingsInside({ ...run, isGuessed: true }, holder, opened, state.inside());
  const removing = run.plan.scan?.(holder).filter(({ mask }) => mask.type === 'drop' || mask.type === 'null') ?? [];
  return { run: inside.run, strays: [...inside.strays, ...removing] };
}

/** `state` is that of the document's root. A finding in one of `maskedNames` is no stray. */
export function findingsInside(
  run: Run,
  holder: ValueNode,
  opened: Opened,
  state: ViewState,
  maskedNames: readonly string[] = [],
): EmbeddedFindings {
  const { scan } = run.plan;
  if (scan === undefined) return { run, strays: [] };
  const text = unescapeText(holder.text, opened.format);
  const inNames = new Set(
    maskedNames.flatMap((name) => scan(stringNode(name)).map(({ start, end }) => tableKey(name.slice(start, end)))),
  );
  const findings = scan(stringNode(text));
  if (findings.length === 0) return { run, strays: [] };

  const values: ValueNode[] = [];
  survey(run.matcher, opened.root, state, (subject, own) => {
    if (isValueSubject(subject) && !isMarkup(own, subject)) values.push(subject);
    return !isValueSubject(subject);
  });
  const labelled = new Map<string, Finding[]>();
  const strays: Finding[] = [];
  const inValues = values.map(scan);

  function account(detector: Detector): void {
    const expected = findings.filter((it) => it.detector === detector);
    const byText = new Map(expected.map((it) => [text.slice(it.start, it.end), it]));
    const hidden = values.flatMap((value, index) => {
      const own = inValues[index].filter((it) => it.detector === detector);
      const bare = value.text.trim();
      const finding = own.length === 0 ? byText.get(bare) : undefined;
      if (finding === undefined) return own.map(({ start, end }) => value.text.slice(start, end));
      const start = value.text.indexOf(bare);
      const others = labelled.get(value.text)?.filter((it) => it.detector !== detector) ?? [];
      labelled.set(value.text, [...others, { ...finding, start, end: start + bare.length }]);
      return [bare];
    });
    // Both are in the document's order, and each part that is hidden in a value answers for one finding.
    let next = 0;
    for (const finding of expected) {
      const found = text.slice(finding.start, finding.end);
      if (inNames.has(tableKey(found))) continue;
      while (next < hidden.length && !sharesAnEnd(found, hidden[next])) next++;
      if (next++ >= hidden.length) strays.push(finding);
    }
  }

  for (const detector of new Set(findings.map((it) => it.detector))) account(detector);
  return { run: labelled.size === 0 ? run : withFindings(run, (value) => labelled.get(value.text)), strays };
}

/** In the whole text, a match can run on past a quotation mark, or stop short at an entity. */
function sharesAnEnd(first: string, second: string): boolean {
  const [short, long] = first.length < second.length ? [first, second] : [second, first];
  return long.startsWith(short) || long.endsWith(short);
}
