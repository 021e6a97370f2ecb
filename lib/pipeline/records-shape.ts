// Engines that know where a call's records are: they get one more rule, whose `place` is `records`.
import type { Rule } from '../policy/definition/types.ts';
import type { Engine } from '../policy/engine.ts';

const cachedEngines = new WeakMap<Engine, { path: string; engine: Engine }>();
const recordlessEngines = new WeakMap<Engine, Engine>();

function addRecordsRule(engine: Engine, paths: readonly string[]): Engine {
  const place = { keys: ['records'] };
  const rule: Rule = {
    place,
    paths: paths.map((text) => ({ text, place })),
    list: true,
    required: false,
    strictCase: false,
  };
  return engine.extendedBy(rule);
}

/** The policy, with the records declared a list: a stream writes the first before it knows of a second. */
export function withRecordsAsList(engine: Engine, names: readonly string[]): Engine {
  if (names.length === 0) return engine;
  const path = `$${names.map((name) => `[${JSON.stringify(name)}]`).join('')}`;
  let cached = cachedEngines.get(engine);
  if (cached?.path !== path) {
    cached = { path, engine: addRecordsRule(engine, [path]) };
    cachedEngines.set(engine, cached);
  }
  return cached.engine;
}

/** The policy for NDJSON or an output with `each`, where `scope: record` does not refer to the policy's `records`. */
export function withoutRecordsPath(engine: Engine): Engine {
  if (!engine.policy.rules.some(({ scope }) => scope === 'record')) return engine;
  return recordlessEngines.getOrInsertComputed(engine, () => addRecordsRule(engine, []));
}
