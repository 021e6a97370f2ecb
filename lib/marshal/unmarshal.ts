import { checkKeys, codecOptionsOf, invalidOption } from '../formats/check-options.ts';
import { decode } from '../formats/convert.ts';
import { jsonNameOf } from '../formats/mapping/json-form.ts';
import { givenNode } from '../formats/nodes.ts';
import { withPolicyInput } from '../pipeline/reading-options.ts';
import { engineOf } from '../policy/engine.ts';
import { forReaders } from '../policy/pointers.ts';
import { preparedViews } from '../policy/prepared.ts';
import { withinEngineLimits } from '../tree/error.ts';
import { rootOf } from '../tree/inspect.ts';
import { Kind } from '../tree/kind.ts';
import { nameOf } from '../tree/name.ts';
import type { Node } from '../tree/nodes.ts';
import { checkChoices, checkedHooks, refuseRespelling, settingsIn, VALUE_KEYS } from './check-options.ts';
import { errorAt, pathTo, pointerOf } from './errors.ts';
import { callHook, hookContextOf } from './hooks.ts';
import { shownBySchema, withSafePointers } from './pointers.ts';
import { readAbsent } from './read/absent.ts';
import { admitted, barrierOf } from './read/admit.ts';
import { unknownField } from './read/object.ts';
import { ABSENT, type Reader, type Source, sourcesOf } from './read/reader.ts';
import { read } from './read/value.ts';
import { isDocumentForm, type Spec, specOf } from './schema/spec.ts';
import { givenSchema } from './schema/zod.ts';
import type { FromNodeOptions, OutputOf, Schema, UnmarshalOptions } from './types.ts';

const FROM_NODE_KEYS = ['policy', 'context', 'hooks', 'unknown', 'case', 'xml', 'json', ...VALUE_KEYS];
const UNMARSHAL_KEYS = [...FROM_NODE_KEYS, 'from', 'charset', 'limits'];

function sourceOf(tree: Node, spec: Spec): Source | undefined {
  const node = rootOf(tree);
  if (node?.kind !== Kind.Element) return node && { node, path: undefined, isXml: false };
  if (isDocumentForm(spec) && tree.kind === Kind.Document) return { node: tree, path: undefined, isXml: true };
  return { node, path: pathTo(undefined, jsonNameOf(node)), isXml: true, isRoot: true };
}

/** Checks a call, and gives the function that reads a tree. */
function readerFor(schema: Schema, options: FromNodeOptions): (tree: Node) => unknown {
  const spec = specOf(givenSchema(schema));
  const { unknown = 'ignore' } = options;
  if (unknown !== 'ignore' && unknown !== 'refuse' && typeof unknown !== 'function') {
    throw invalidOption('unknown must be ignore, refuse or a function');
  }
  checkChoices(options);
  const { xml, json } = codecOptionsOf(options);
  refuseRespelling(xml);
  const engine = engineOf(options.policy);
  const context = hookContextOf(engine, options.context);
  const { operation = 'read' } = context;
  const reader: Reader = {
    context,
    operation,
    bars: barrierOf(engine, operation, spec.root ?? xml.root),
    hooks: checkedHooks(options.hooks),
    xmlNull: xml.null,
    prefixes: new Map(typeof xml.namespaces === 'object' ? Object.entries(xml.namespaces) : []),
    item: nameOf(xml.item ?? 'item').local,
    isChoosing: false,
    unknowns: { found: [], count: 0 },
    choices: new Map(),
  };
  const settings = { asString: Boolean(json.stringifyNumbers), ...settingsIn(options) };

  return (given) => {
    const tree = preparedViews.get(given)?.(engine, options.context) ?? given;
    const source = sourceOf(admitted(tree, engine, reader.operation, spec.root ?? xml.root), spec);
    const value = source
      ? read(reader, spec, source, settings)
      : readAbsent(reader, spec, { path: undefined, isXml: false }, settings);
    if (value === ABSENT && !spec.isOptional)
      throw errorAt(undefined, 'forbidden', 'the operation may not set this value');
    for (const member of unknown === 'ignore' ? [] : sourcesOf(reader.unknowns)) {
      if (typeof unknown !== 'function') throw unknownField(member);
      callHook(member.path, () => unknown(pointerOf(member.path), member.node, context));
    }
    return value === ABSENT ? undefined : value;
  };
}

/** Runs a step of reading. `isXml` says whether a pointer starts with the root element, where that is known. */
function reading<T>(schema: Schema, options: FromNodeOptions, isXml: boolean | undefined, step: () => T): T {
  const spec = specOf(givenSchema(schema));
  const item = options.xml?.item ?? 'item';
  try {
    return withSafePointers(
      () => withinEngineLimits(step),
      (steps) => {
        const inJson = shownBySchema(spec, steps, item);
        const inXml = isDocumentForm(spec) ? inJson : 1 + shownBySchema(spec, steps.slice(1), item);
        return isXml === undefined ? Math.min(inJson, inXml) : isXml ? inXml : inJson;
      },
    );
  } catch (error) {
    throw forReaders(error, options.policy, [options]);
  }
}

const isMarkup = (tree: Node): boolean => rootOf(tree)?.kind === Kind.Element;

/** Reads a tree as the value that a schema describes. */
export function fromNode<S extends Schema>(tree: Node, schema: S, options: FromNodeOptions = {}): OutputOf<S> {
  checkKeys(options as unknown, FROM_NODE_KEYS, 'the options');
  const readTree = readerFor(schema, options);
  return reading(schema, options, isMarkup(givenNode(tree)), () => readTree(tree));
}

/** Reads a document as the value that a schema describes. */
export function unmarshal<S extends Schema>(
  input: Uint8Array | string,
  schema: S,
  options: UnmarshalOptions = {},
): OutputOf<S> {
  checkKeys(options as unknown, UNMARSHAL_KEYS, 'the options');
  const readTree = readerFor(schema, options);
  const { from, charset, json, xml, limits } = options;
  const decoding = withPolicyInput(options.policy, { from, charset, json, xml, limits });
  const tree = reading(schema, options, undefined, () => decode(input, decoding));
  return reading(schema, options, isMarkup(tree), () => readTree(tree));
}
