import { render, TreeshiftError } from '../../lib/index.ts';
import { readerOf } from '../../lib/pipeline/readers.ts';
import { conversionFor } from '../../lib/pipeline/render.ts';

/** The text of each output that has any, by name, as `render` gives it. */
export function renderBuffered(input, policy, options = {}) {
  const texts = {};
  for (const { output, bytes } of render(input, { policy, ...options }))
    texts[output] = `${texts[output] ?? ''}${bytes}`;
  return texts;
}

/** The same from a stream with the smallest batches. */
export function renderStreamed(input, policy, { outputs, context = {}, ...reading } = {}) {
  const names = outputs ?? [...policy.outputs.keys()];
  const readers = names.map((name) => ({
    ...readerOf(policy, name, policy.outputs.get(name), context),
    isImplicit: outputs === undefined,
  }));
  const conversion = conversionFor(policy, readers, { maxBytes: 1e6, ...reading }, { batchBytes: 1 });
  conversion.lookAhead?.(input, true);
  const stretches = [...input.match(/.{1,7}/gs), ''].flatMap((chunk) => [...conversion.convert(chunk, chunk === '')]);
  const texts = names.map((name, index) => [
    name,
    stretches.flatMap((stretch) => stretch[index].map(({ bytes }) => bytes)).join(''),
  ]);
  return Object.fromEntries(texts.filter(([, text]) => text !== ''));
}

/** The result of `run`, or the code of its error. */
export function getResultOrCode(run) {
  try {
    return run();
  } catch (error) {
    if (error instanceof TreeshiftError) return error.code;
    throw error;
  }
}
