// What it takes to render a weight under a policy. The figures are fitted to `node test/bench/memory.ts`.
import { holdsDocuments } from '../../formats/codecs.ts';
import type { Reader, Reading } from '../../pipeline/readers.ts';
import { classificationsOf, isKeyed } from '../../policy/definition/masks.ts';
import { engineOf } from '../../policy/engine.ts';
import { stepsOf } from '../../policy/steps.ts';
import type { Policy } from '../../policy/types.ts';
import { DEFAULT_LIMITS, maxResultBytes } from '../../tree/limits.ts';
import { createScale, type Scale, type Weight } from './scale.ts';

export interface Need {
  readonly bytes: number;
  /** The part of `bytes` that is libxml2's, which it never gives back. */
  readonly validator?: number;
  /** The part that is for a record whose end has not come. */
  readonly growing?: number;
  /** What its results could take besides, were they far longer than it. Only so much of that is set aside. */
  readonly swelling?: number;
}

export interface Work extends Partial<Pick<Reading, 'from'>> {
  readonly policy: Policy;
  readonly readers: readonly Reader[];
}

const EXTRA_BYTES_A_NODE = { expression: 380, each: 700, records: 150, validator: 115, token: 300, moved: 60 };
/** These formats are read and written by way of another tree. */
const FORM_BYTES_A_NODE: Readonly<Record<string, number>> = { jsonml: 400, 'w3c-xml': 200 };
/** As chunks, joined, and as the reader's own. */
const COPIES_OF_INPUT = 3;
const COPIES_OF_RESULT = 2;
/** A stream holds several copies of a record's result, whose length it does not know beforehand. */
const SWELLING = 64;
const GROWTH_ALLOWED = maxResultBytes(DEFAULT_LIMITS) / DEFAULT_LIMITS.bytes;
/** A stream reads an unfinished record again as more of it comes, and renders it more than once. */
const STREAM_FACTOR = 2;
/** A stream that is written as one document keeps a copy of some records, in which each value has a buffer. */
const KEPT_BYTES_A_NODE = 350;

interface RuleCosts {
  readonly embeds: boolean | 'implicit';
  readonly bytesANode: number;
}

const knownCosts = new WeakMap<Policy, RuleCosts>();

function costsOf(policy: Policy): RuleCosts {
  return knownCosts.getOrInsertComputed(policy, () => {
    const resolved = engineOf(policy).policy;
    const makesTokens = classificationsOf(resolved).some(({ mask }) => isKeyed(mask));
    const moves = resolved.rules.some(({ rename, xml }) => rename ?? xml);
    const hasRules = resolved.rules.length + resolved.detectors.length > 0;
    return {
      embeds: resolved.rules.some(({ embedded, xml }) => embedded ?? xml === 'inner') || (hasRules && 'implicit'),
      bytesANode: (makesTokens ? EXTRA_BYTES_A_NODE.token : 0) + (moves ? EXTRA_BYTES_A_NODE.moved : 0),
    };
  });
}

export const scaleFor = (policy: Policy): Scale => createScale(costsOf(policy).embeds);

const fromOf = ({ policy, from }: Work): Work['from'] => from ?? engineOf(policy).policy.input?.from;

function keptBytesOf(work: Work): number {
  const isLines = holdsDocuments(fromOf(work));
  const documents = work.readers.filter(({ output: { each, to } }) => !each && (to ? to !== 'ndjson' : !isLines));
  return KEPT_BYTES_A_NODE * documents.length;
}

/** Outputs are rendered one after the other, so the dearest counts. */
function formBytesOf(work: Work): number {
  const bytesOf = (format: string | undefined): number => FORM_BYTES_A_NODE[format ?? ''] ?? 0;
  return Math.max(bytesOf(fromOf(work)), ...work.readers.map(({ output }) => bytesOf(output.to)));
}

/** The `maxBytes` under which the results of a payload take no more than `spareBytes` beyond what is reckoned for them. */
export function maxBytesWithin({ readers }: Work, payloadBytes: number, spareBytes: number): number {
  const resultBytes = payloadBytes + spareBytes / (COPIES_OF_RESULT * readers.length);
  return Math.max(payloadBytes, Math.floor(resultBytes / GROWTH_ALLOWED));
}

/** A stream holds no more than a few records at once. */
export function needOf(work: Work, way: 'whole' | 'stream'): (weight: Weight) => Need {
  const { policy, readers } = work;
  const { schemas, outputs } = stepsOf(policy);
  const steps = readers.flatMap(({ name }) => outputs.get(name) ?? []);
  const isWhole = way === 'whole';
  const ofSteps = Math.max(
    isWhole && steps.some(({ each }) => each) ? EXTRA_BYTES_A_NODE.each : 0,
    steps.some(({ map, when, schema }) => map ?? when ?? schema) ? EXTRA_BYTES_A_NODE.expression : 0,
    schemas.length > 0 || (isWhole && policy.records !== undefined) ? EXTRA_BYTES_A_NODE.records : 0,
  );
  const extra = ofSteps + costsOf(policy).bytesANode + formBytesOf(work) + (isWhole ? 0 : keptBytesOf(work));
  const validated = [...schemas, ...steps.flatMap(({ each, map, schema }) => ((each ?? map) ? [] : (schema ?? [])))];
  const usesXsd = validated.some(({ kind, validates }) => kind === 'xsd' && validates);
  const copies = COPIES_OF_INPUT + COPIES_OF_RESULT * readers.length;
  return ({ bytes, nodes, tree }) => {
    const validator = usesXsd ? 2 * bytes + nodes * EXTRA_BYTES_A_NODE.validator : 0;
    const total = copies * bytes + tree * (isWhole ? 1 : STREAM_FACTOR) + extra * nodes + validator;
    return { bytes: total, validator, swelling: isWhole ? 0 : SWELLING * bytes };
  };
}
