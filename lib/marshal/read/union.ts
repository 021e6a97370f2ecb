// A union is read as the choice that fits and leaves the fewest members unknown; among equals, as the first.
import { TreeshiftError } from '../../tree/error.ts';
import { Kind } from '../../tree/kind.ts';
import type { Settings } from '../check-options.ts';
import { errorAt, tried, unionError } from '../errors.ts';
import { layoutOf, shapeOf } from '../schema/layout.ts';
import { type Spec, settingsFor, specOf } from '../schema/spec.ts';
import { checked } from '../schema/zod.ts';
import { poolOf, takeField } from './pool.ts';
import { ABSENT, type Outcome, type Reader, type Source } from './reader.ts';
import { read } from './value.ts';

const LISTS = ['array', 'tuple', 'set'];

function apart(reader: Reader): Reader {
  return { ...reader, isChoosing: true, unknowns: { found: [], count: 0 } };
}

/** The choices whose tag the source does not contradict. Each may have its own name for the tag. */
function candidatesFor(reader: Reader, { def }: Spec, source: Source, outer: Settings): Spec[] {
  const choices = def.options.map(specOf);
  if (def.discriminator === undefined) {
    // A lone element is a list of one only if it can be nothing else.
    const rank = (choice: Spec): number => Number(LISTS.includes(choice.def.type));
    return source.isRun && source.node.kind === Kind.Element ? choices.sort((a, b) => rank(a) - rank(b)) : choices;
  }
  let tagPath = source.path;
  const candidates = choices.filter((choice) => {
    const slot = choice.def.type === 'object' && shapeOf(choice).slots.find(({ key }) => key === def.discriminator);
    if (!slot) return true;
    const settings = settingsFor(choice, outer);
    const tag = takeField(reader, poolOf(source), slot, layoutOf(choice), settings, settingsFor(slot.spec, settings));
    tagPath = tag?.path ?? tagPath;
    if (tag === undefined) return slot.spec.isOptional || slot.spec.isNullable || slot.spec.protections.length > 0;
    return !(tried(() => read(apart(reader), slot.spec, tag, settings)) instanceof TreeshiftError);
  });
  if (candidates.length > 0) return candidates;
  throw errorAt(tagPath, 'type', `"${def.discriminator}" must name one of the union's choices`);
}

function choose(reader: Reader, spec: Spec, source: Source, settings: Settings): Outcome | TreeshiftError {
  const isExclusive = spec.def.inclusive === false && spec.def.discriminator === undefined;
  const failures: TreeshiftError[] = [];
  let best: Outcome | undefined;
  for (const choice of candidatesFor(reader, spec, source, settings)) {
    const attempt = apart(reader);
    const value = tried(() => read(attempt, choice, source, settings));
    if (value instanceof TreeshiftError) {
      failures.push(value);
      continue;
    }
    if (isExclusive && best !== undefined) {
      return errorAt(source.path, 'type', "the value fits more than one of an exclusive union's choices");
    }
    if (best === undefined || attempt.unknowns.count < best.unknowns.count)
      best = { value, unknowns: attempt.unknowns };
    if (best.unknowns.count === 0 && !isExclusive) break;
  }
  return best ?? unionError(source.path, failures);
}

function remembered(reader: Reader, spec: Spec, source: Source, settings: Settings): Outcome | Error {
  const { node, isRun } = source;
  const first = isRun && node.kind === Kind.List ? node.items[0] : node;
  if (first.kind !== Kind.Map && first.kind !== Kind.List && first.kind !== Kind.Element) {
    return choose(reader, spec, source, settings);
  }
  const key = [spec.core, isRun, JSON.stringify(settings)];
  const known = reader.choices.getOrInsertComputed(first, () => []);
  const earlier = known.find((entry) => entry.key.every((part, index) => part === key[index]));
  if (earlier !== undefined) return earlier.outcome;
  const outcome = choose(reader, spec, source, settings);
  known.push({ key, outcome });
  return outcome;
}

export function readUnion(reader: Reader, spec: Spec, source: Source, settings: Settings): unknown {
  const outcome = remembered(reader, spec, source, settings);
  if (outcome instanceof Error) throw outcome;
  const { value, unknowns } = outcome;
  if (unknowns.count > 0) reader.unknowns.found.push(unknowns);
  reader.unknowns.count += unknowns.count;
  return value === ABSENT ? value : checked(spec.core, value, source.path);
}
