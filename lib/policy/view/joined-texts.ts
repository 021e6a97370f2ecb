// Neighbouring texts in the `#content` of JSON are one text in XML, so detectors read them as one too.
import { stringNode } from '../../tree/build.ts';
import { Kind } from '../../tree/kind.ts';
import { isValue, type Node, type ValueNode } from '../../tree/nodes.ts';
import type { Finding, Scanner } from '../detect/detectors.ts';
import { combineMasks, REDACT } from '../masks/mask.ts';
import { type Run, withFindings } from './run.ts';

/** The run for the `items` of a `#content`. */
export function withJoinedTexts(run: Run, items: readonly Node[]): Run {
  const { scan } = run.plan;
  if (scan === undefined) return run;
  const found = new Map<ValueNode, Finding[]>();
  let texts: ValueNode[] = [];
  for (const item of [...items, undefined]) {
    if (item !== undefined && isValue(item)) {
      if (item.kind !== Kind.Null && item.text !== '') texts.push(item);
    } else if (item?.kind !== Kind.Map || item.names.length > 0) {
      if (texts.length > 1) shareOut(texts, scan, found);
      texts = [];
    }
  }
  return found.size === 0 ? run : withFindings(run, (value) => found.get(value));
}

/** Gives each text its share of what is found in them all. No mask fits a fragment, so that is redacted. */
function shareOut(texts: readonly ValueNode[], scan: Scanner, found: Map<ValueNode, Finding[]>): void {
  let first = 0;
  let firstOffset = 0;
  for (const finding of scan(stringNode(texts.map(({ text }) => text).join('')))) {
    while (firstOffset + texts[first].text.length <= finding.start) firstOffset += texts[first++].text.length;
    for (let at = first, offset = firstOffset; offset < finding.end; offset += texts[at++].text.length) {
      const start = Math.max(finding.start - offset, 0);
      const end = Math.min(finding.end - offset, texts[at].text.length);
      const mask = end - start === finding.end - finding.start ? finding.mask : combineMasks(REDACT, finding.mask);
      const shares = found.getOrInsertComputed(texts[at], () => []);
      shares.push({ ...finding, start, end, mask });
    }
  }
}
