// Which values of an output the policy changed, and which values of the payload it lacks.

import { holdsDocuments } from '../formats/codecs.ts';
import type { Decoded } from '../formats/convert.ts';
import { traceOf } from '../insight/trace.ts';
import { LOCAL_SECRET } from '../local/clients.ts';
import { joined, type Reader, type Rendering } from '../pipeline/readers.ts';
import type { Part } from '../pipeline/renderer.ts';
import { WholeInput } from '../pipeline/whole.ts';
import { compileResolved } from '../policy/compile.ts';
import type { ResolvedPolicy } from '../policy/definition/types.ts';
import { Engine, engineOf } from '../policy/engine.ts';
import { standInRingFor } from '../policy/masks/key-ring.ts';
import type { Trail } from '../policy/paths/survey.ts';
import { stepsOf } from '../policy/steps.ts';
import type { Policy } from '../policy/types.ts';
import { parseString } from '../policy/view/parse-string.ts';
import { compileWhenInput } from '../policy/when-input.ts';
import type { Plugin } from '../service/plugin.ts';
import { Kind } from '../tree/kind.ts';
import { DEFAULT_LIMITS } from '../tree/limits.ts';
import type { Node } from '../tree/nodes.ts';
import { textOfResult } from '../xml/encodings.ts';
import type { Span } from './outline.ts';
import type { Annotations, Loss, Mark } from './protocol.ts';
import { spansOf } from './spans.ts';
import { variantsOf } from './variants.ts';

/** Whoever can type a policy can hash any value, so the operator's secret is never used here. */
export function compileLocally(policy: ResolvedPolicy, plugin: Plugin): Policy {
  return compileResolved(policy, { ...plugin, secret: standInRingFor(policy, LOCAL_SECRET) });
}

/** `render` gives the draft's payload to one reader under a policy. */
export function annotatorOf(
  policy: ResolvedPolicy,
  decoded: Decoded,
  render: (policy: Policy, reader: Reader) => Rendering,
  plugin: Plugin,
): (rendering: Rendering) => Annotations {
  const variants = variantsOf(policy);
  const prepareWhenInput = compileWhenInput(policy);
  const steps = variants.steps.map(({ change, without }) => {
    const variant = compileLocally(without, plugin);
    // `when` sees the result of `type`, so a variant without `type` would route other records.
    for (const outputSteps of stepsOf(variant).outputs.values()) Object.assign(outputSteps, { prepareWhenInput });
    return { change, without: variant };
  });
  const removing = new WholeInput(decoded, {
    policy: compileLocally(variants.removing, plugin),
    limits: DEFAULT_LIMITS,
  });
  const opening = new Engine(variants.opening);

  /** Their offsets are into the results, joined. */
  function marksOf({ reader, format, parts }: Rendering): Mark[] {
    // A value that only its mask made fit for XML must not keep the others from being marked.
    const output = { ...reader.output, xml: { invalidChars: 'replace' as const, ...reader.output.xml } };
    const variants = steps.map(({ change, without }) => {
      const results = new Map(render(without, { ...reader, output }).parts.map(({ index, bytes }) => [index, bytes]));
      return { change, results };
    });
    let offset = 0;
    return parts.flatMap((part: Part) => {
      const spans = spansOf(textOfResult(part.bytes), format);
      const actual = textsOf(spans);
      const earlier = variants.map(({ change, results }) => {
        const text = textOfResult(results.get(part.index) ?? Buffer.alloc(0));
        return { change, texts: textsOf(text === '' ? [] : spansOf(text, format)) };
      });
      const start = offset;
      offset += textOfResult(joined([part])).length;
      return spans.map((span) => {
        const key = keyOf(span);
        const change = earlier.find(({ texts }) => texts.get(key) !== actual.get(key))?.change;
        return { start: start + span.start, end: start + span.end, change };
      });
    });
  }

  /** How many values each path has. Indexes are left out, as they shift when an item goes. */
  function census(tree: Node): Map<string, number> {
    const counts = new Map<string, number>();
    function countValues(engine: Engine, document: Node, prefix: Readonly<Trail>): void {
      for (const { steps, value } of traceOf(engine, document).values) {
        const names = [...prefix, ...steps].filter(
          (step) => typeof step === 'string' && !/^#(text|content)$/.test(step),
        );
        // A rule can also drop a value inside a string that holds a document.
        const inner = parseString(value);
        if (inner !== undefined) countValues(engineOf(undefined), inner.tree, names);
        else counts.set(names.join('/'), (counts.get(names.join('/')) ?? 0) + 1);
      }
    }
    const documents = holdsDocuments(decoded.codec) && tree.kind === Kind.List ? tree.items : [tree];
    for (const document of documents) countValues(opening, document, []);
    return counts;
  }

  let all: Map<string, number> | undefined;
  return (rendering) => {
    const { context } = rendering.reader;
    all ??= census(decoded.tree);
    const kept = census(removing.present({ context: { ...context, select: undefined } }));
    const selected = context.select === undefined ? kept : census(removing.present({ context }));
    return { marks: marksOf(rendering), dropped: lossesOf(all, kept), unselected: lossesOf(kept, selected) };
  };
}

const keyOf = ({ path, part = '' }: Span): string => `${path}\0${part}`;

/** An element's text is one value, however comments cut it up. */
function textsOf(spans: readonly Span[]): Map<string, string> {
  const texts = new Map<string, string>();
  for (const span of spans) texts.set(keyOf(span), (texts.get(keyOf(span)) ?? '') + span.text);
  return texts;
}

function lossesOf(before: ReadonlyMap<string, number>, after: ReadonlyMap<string, number>): Loss[] {
  return [...before]
    .map(([path, total]) => ({ path: path || '$', total, count: total - (after.get(path) ?? 0) }))
    .filter(({ count }) => count > 0);
}
