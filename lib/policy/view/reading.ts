// One value as the masks are to meet it: revealed, trimmed, and with all that is to be hidden in it.
import { cdataNode, stringNode, withHints } from '../../tree/build.ts';
import { errorHere } from '../../tree/error.ts';
import { Kind } from '../../tree/kind.ts';
import type { ValueNode } from '../../tree/nodes.ts';
import { Trait } from '../../tree/traits.ts';
import type { Copy } from '../copies/phrases.ts';
import type { Detector } from '../definition/types.ts';
import type { Finding } from '../detect/detectors.ts';
import type { Range } from '../detect/finder.ts';
import { type CompiledMask, REDACT } from '../masks/mask.ts';
import type { Effect } from './effect.ts';
import { partsToMask } from './only.ts';
import { exposesPlaintext, originalOf } from './reveal.ts';
import type { Run } from './run.ts';

export interface Reading {
  /** It has the hints of the value that came. */
  readonly value: ValueNode;
  /** For the whole of it. */
  readonly mask: CompiledMask | undefined;
  readonly findings: readonly Finding[];
}

/** Stands for the rule, in a finding of `only` or `copies`. */
const RULE: Detector = { type: 'pattern', pattern: '', level: 0, mask: REDACT.definition, place: { keys: [] } };

function like({ hints }: ValueNode, value: ValueNode): ValueNode {
  return hints === undefined || value.hints === hints ? value : withHints(value, hints);
}

function trimmed(value: ValueNode): ValueNode {
  const { text, kind, traits } = value;
  const bare = text.trim();
  return kind !== Kind.String || bare === text ? value : traits & Trait.CData ? cdataNode(bare) : stringNode(bare);
}

/** The ranges of a text, in what is left when it is trimmed. */
function shifted<T extends Range>(ranges: readonly T[], before: ValueNode, after: ValueNode): readonly T[] {
  if (after === before) return ranges;
  const { text } = after;
  const lead = before.text.indexOf(text);
  return ranges
    .map((it) => ({ ...it, start: Math.max(it.start - lead, 0), end: Math.min(it.end - lead, text.length) }))
    .filter(({ start, end }) => start < end);
}

/** The form that `scramble` shows is no text. */
function showsText({ showsPart, definition: mask }: CompiledMask): boolean {
  return mask.type === 'scramble' ? mask.keepFirst + mask.keepLast > 0 : showsPart;
}

/** Those that no other mask takes care of. One that shows a part does so only for the originals that it hides itself. */
function uncovered(copies: readonly Copy[], { value, mask, findings }: Reading, isOriginal: boolean): readonly Copy[] {
  const masked = mask === undefined ? findings : [{ start: 0, end: value.text.length, mask }];
  let at = 0;
  return copies.filter(({ start, end, maskId }) => {
    while (at < masked.length && masked[at].end <= start) at++;
    const around = masked.at(at);
    if (around === undefined || around.start > start || around.end < end) return true;
    const isWhole = around.end - around.start === end - start;
    return showsText(around.mask) && !(maskId === around.mask.id && (isOriginal || isWhole));
  });
}

const inOrder = (findings: Finding[]): Finding[] => findings.sort((a, b) => a.start - b.start);

/** For a value that is not null, and holds no opened document. */
export function readingOf(run: Run, given: ValueNode, effect: Effect): Reading {
  const { trims, exempt, only } = effect;
  const original = originalOf(given, effect, run.maskContext);
  if (original === undefined) {
    if (effect.mask !== undefined) return { value: given, mask: REDACT, findings: [] };
    const hint = 'it was made for another tenant, with another key or mask, or has been changed';
    throw errorHere('type', 'a rule says that this is a token to reveal, but it does not open', hint);
  }
  const value = trims ? trimmed(original) : original;
  const detected = (run.plan.scan?.(original) ?? []).filter(({ detector }) => !exempt?.has(detector));
  if (exposesPlaintext(given, effect)) return { value: given, mask: REDACT, findings: detected };
  const parts = only && partsToMask(value.text, only)?.map((part) => ({ ...part, detector: RULE }));
  const findings = inOrder([...(parts ?? []), ...shifted(detected, original, value)]);
  const reading = { value: like(given, value), mask: parts === undefined ? effect.mask : undefined, findings };

  const copies = run.copies?.get(given);
  if (copies === undefined) return reading;
  const showing = uncovered(shifted(copies, original, value), reading, effect.copies !== undefined);
  const redacted = showing.map(({ start, end }) => ({ start, end, detector: RULE, mask: REDACT }));
  return { ...reading, findings: inOrder([...findings, ...redacted]) };
}
