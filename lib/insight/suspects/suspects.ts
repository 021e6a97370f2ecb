// All that looks sensitive in one document, whatever its policy says. `check` and `scan` both start from this.
import type { Range } from '../../policy/detect/finder.ts';
import type { ValueNode } from '../../tree/nodes.ts';
import type { Steps } from '../places.ts';
import { listRemarks } from '../remarks.ts';
import type { Trace } from '../trace.ts';
import { dataNameHider, outlinesOf, peopleAmong } from './data-names.ts';
import { detectAll } from './detect-all.ts';
import { echoFinder } from './echoes.ts';
import { embeddedKind, type Meaning, meaningsOf } from './meanings.ts';
import type { Standard } from './standards.ts';
import { surroundingsOf } from './surroundings.ts';
import type { SensitiveKind } from './vocabulary.ts';

/** Why something looks sensitive. */
export type Evidence =
  /** The field's name says so. */
  | 'name'
  /** It is the value of a pair whose name says so. */
  | 'pair'
  /** A detector finds it in the value. */
  | 'detector'
  /** The value repeats that of a field whose name says so. */
  | 'copy'
  /** The value is JSON or XML with such a field in it. */
  | 'embedded'
  /** It is in a member's name. */
  | 'key'
  /** It is in a comment, a processing instruction or a DOCTYPE. */
  | 'comment';

export interface Suspect {
  readonly kind: SensitiveKind;
  readonly evidence: Evidence;
  readonly steps: Steps;
  /** Never to be printed. */
  readonly text: string;
  /** Which of the trace's values it is in, and where. Keys and comments are in none. */
  readonly within?: Range & { readonly index: number };
  readonly meaning?: Meaning;
  /** What a copy repeats. Never to be printed. */
  readonly original?: string;
}

export interface Suspicion {
  readonly suspects: readonly Suspect[];
  readonly standards: readonly Standard[];
  /** One for each of the trace's values. */
  readonly meanings: readonly (Meaning | undefined)[];
  readonly hideDataNames: ReturnType<typeof dataNameHider>;
}

export function suspectsOf(trace: Trace): Suspicion {
  const { values } = trace;
  const surroundings = surroundingsOf(trace);
  const meanings = meaningsOf(trace, surroundings);
  const findEchoes = echoFinder(
    trace,
    meanings.flatMap((it, index) => (it ? { ...it, text: values[index].value.text.trim() } : [])),
  );

  function findIn(within: ValueNode | string): (Range & Pick<Suspect, 'kind' | 'evidence' | 'text' | 'original'>)[] {
    const whole = typeof within === 'string' ? within : within.text;
    const detected = detectAll(within).map((it) => ({ ...it, evidence: 'detector' as const }));
    const copies = findEchoes(within)
      .filter(({ start, end }) => !detected.some((it) => it.start <= start && end <= it.end))
      .map(({ source, ...range }) => ({
        ...range,
        evidence: 'copy' as const,
        kind: source.kind,
        original: source.text,
      }));
    return [...detected, ...copies].map((it) => ({ ...it, text: whole.slice(it.start, it.end) }));
  }

  const outlines = outlinesOf(trace);
  const hideDataNames = dataNameHider(trace, outlines, (name) => findIn(name).length > 0);
  const suspects = values.flatMap(({ steps: trail, value }, index): Suspect[] => {
    const meaning = meanings[index];
    const kind = meaning?.kind ?? embeddedKind(value);
    const text = value.text.trim();
    // A named value is a copy of itself. A name in a narrative is news, even where a tag holds nothing else.
    const isItself = (part: Pick<Suspect, 'kind' | 'text'>): boolean =>
      part.kind === kind || (part.text === text && kind !== 'health');
    const parts = findIn(value).filter((it) => meaning === undefined || it.evidence === 'detector' || !isItself(it));
    if (kind === undefined && parts.length === 0) return [];
    const steps = hideDataNames(trail);
    const found = parts.map(({ start, end, ...part }) => ({ ...part, steps, within: { index, start, end } }));
    if (kind === undefined) return found;
    const evidence = meaning === undefined ? 'embedded' : meaning.pair === undefined ? 'name' : 'pair';
    return [{ kind, evidence, steps, text, within: { index, start: 0, end: value.text.length }, meaning }, ...found];
  });
  const people = new Set(outlines.flatMap(peopleAmong));
  for (const outline of outlines.slice(1)) {
    const name = outline.steps.at(-1) as string;
    const found = findIn(name);
    for (const it of found.length === 0 && people.has(outline) ? [{ kind: 'name' as const, text: name }] : found) {
      suspects.push({ ...it, evidence: 'key', steps: hideDataNames(outline.steps) });
    }
  }
  for (const remark of listRemarks(trace)) {
    for (const it of findIn(remark)) suspects.push({ ...it, evidence: 'comment', steps: [] });
  }
  return { suspects, standards: surroundings.standards, meanings, hideDataNames };
}
