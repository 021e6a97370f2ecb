// Checks that each document, and each record of `each`, gets a result from at least one output.
import { invalidOption } from '../formats/check-options.ts';
import { getLocalName } from '../formats/records/path-observer.ts';
import type { RecordStep } from '../formats/records/pieces.ts';
import { engineOf } from '../policy/engine.ts';
import type { OutputSteps } from '../policy/steps.ts';
import type { Policy } from '../policy/types.ts';
import { TreeshiftError } from '../tree/error.ts';
import type { Node } from '../tree/nodes.ts';
import { compileAddressTest, listRecordAddresses } from './each/addresses.ts';

/** What an output does with a document or record. Of several outputs, the highest value counts. */
export const RouteStatus = {
  /** `when` is false. */
  Filtered: 0,
  /** `map` gives nothing. */
  Unmapped: 1,
  /** It has a result, or a rule of the policy drops it. */
  Routed: 2,
} as const;
export type RouteStatus = (typeof RouteStatus)[keyof typeof RouteStatus];

export interface RoutingOptions {
  /** The call named its outputs, so a false `when` is no error. */
  readonly allowsFiltered: boolean;
  /** A path all of whose records are delivered by an output that is rendered separately. */
  readonly routedPath?: readonly RecordStep[];
}

export interface RoutedOutput extends OutputSteps {
  readonly name?: string;
  readonly to?: unknown;
  /** The call named no outputs, and so selected this one by default. */
  readonly isImplicit?: boolean;
}

/** Returns `undefined` if no input can be `unrouted` for these outputs. An output without a `name` is a plain `transform`. */
export function resolveRouting(
  policy: Policy | undefined,
  outputs: readonly RoutedOutput[],
): RoutingOptions | undefined {
  if (engineOf(policy).policy.unmatched === 'discard' || outputs.some(({ name }) => name === undefined))
    return undefined;
  const allowsFiltered = !outputs.some(({ isImplicit }) => isImplicit);
  const mayDiscard = ({ when, map }: RoutedOutput): boolean =>
    map !== undefined || (when !== undefined && !allowsFiltered);
  const deliversDocument = ({ each, when, map, to }: RoutedOutput): boolean =>
    (each ?? when ?? map) === undefined && (to !== 'ndjson' || policy?.records === undefined);
  return outputs.some(mayDiscard) && !outputs.some(deliversDocument) ? { allowsFiltered } : undefined;
}

/** The records at one path, over all the outputs that have this path. */
interface RecordGroup {
  readonly steps: readonly RecordStep[];
  /** Of the records from the index `releasedCount` on. */
  readonly statuses: RouteStatus[];
  releasedCount: number;
  /** Set if an output delivers every record, whatever `statuses` says. */
  isFullyRouted: boolean;
  /** These three describe the released records. */
  hasRouted: boolean;
  hasUnrouted: boolean;
  firstFailure?: Failure;
}

interface Failure {
  readonly index: number;
  readonly status: RouteStatus;
}

/** Collects what the outputs do with one document. */
export class RouteTracker {
  private readonly allowsFiltered: boolean;
  private readonly groups = new Map<string, RecordGroup>();
  private documentStatus: RouteStatus = RouteStatus.Filtered;
  private hasRecordPath = false;

  constructor({ allowsFiltered, routedPath }: RoutingOptions) {
    this.allowsFiltered = allowsFiltered;
    if (routedPath !== undefined) this.addRoutedPath(routedPath);
  }

  /** For an output that takes the document as a whole. */
  addDocument(status: RouteStatus): void {
    if (status > this.documentStatus) this.documentStatus = status;
  }

  /** `firstIndex` is the index of the first of these records in the document. */
  addRecords(steps: readonly RecordStep[], firstIndex: number, statuses: readonly RouteStatus[]): void {
    const group = this.getGroup(steps);
    const offset = firstIndex - group.releasedCount;
    for (const [index, status] of statuses.entries()) {
      if (status > (group.statuses[offset + index] ?? -1)) group.statuses[offset + index] = status;
    }
  }

  /** For an output that delivers every record at a path. */
  addRoutedPath(steps: readonly RecordStep[]): void {
    this.getGroup(steps).isFullyRouted = true;
    this.acceptRecordPath();
  }

  /** An output's path has found records, or the document validly has none. */
  acceptRecordPath(): void {
    this.hasRecordPath = true;
  }

  /** Keeps only a summary of the first `count` records at a path, which all outputs have reported. */
  releaseRecords(steps: readonly RecordStep[], count: number): void {
    const group = this.getGroup(steps);
    for (const status of group.statuses.splice(0, count - group.releasedCount)) {
      if (status === RouteStatus.Routed) group.hasRouted = true;
      else group.hasUnrouted = true;
      if (this.isFailure(status)) group.firstFailure ??= { index: group.releasedCount, status };
      group.releasedCount++;
    }
  }

  /**
   * Throws `unrouted`, once all outputs have reported. A stream has no `tree`: it throws `invalid_option` where only
   * the tree can tell whether a record is delivered as a part of the records at another path.
   */
  checkRouted(tree?: Node): void {
    if (this.documentStatus === RouteStatus.Routed) return;
    const groups = [...this.groups.values()];
    const statusLists = groups.map(({ statuses }) => [...statuses]);
    for (const { steps } of groups) this.releaseRecords(steps, Number.POSITIVE_INFINITY);
    const routedGroups = groups.filter(({ hasRouted, isFullyRouted }) => hasRouted || isFullyRouted);
    const completeGroups = routedGroups.filter(({ hasUnrouted, isFullyRouted }) => isFullyRouted || !hasUnrouted);

    for (const [groupIndex, group] of groups.entries()) {
      const { steps, firstFailure } = group;
      if (firstFailure === undefined || completeGroups.some((other) => startsWithPath(steps, other.steps))) continue;
      if (!routedGroups.some((other) => other !== group && mayOverlap(steps, other.steps))) {
        throw createUnroutedError(firstFailure.status, { steps, index: firstFailure.index });
      }
      if (tree === undefined) {
        throw invalidOption(
          'a stream cannot check that every record has a result: the `each` paths of two outputs are nested',
          'convert the document whole, or set "unmatched: discard"',
        );
      }
      const addressLists = groups.map((other) => listRecordAddresses(tree, other.steps));
      const isDelivered = compileAddressTest(
        addressLists.flatMap((addresses, listIndex) =>
          groups[listIndex].isFullyRouted
            ? addresses
            : addresses.filter((_, index) => statusLists[listIndex][index] === RouteStatus.Routed),
        ),
      );
      const statuses = statusLists[groupIndex];
      const index = addressLists[groupIndex].findIndex(
        (address, recordIndex) => this.isFailure(statuses[recordIndex]) && !isDelivered(address),
      );
      if (index >= 0) throw createUnroutedError(statuses[index], { steps, index });
    }
    const isSplit = this.allowsFiltered ? routedGroups.length > 0 : this.hasRecordPath;
    if (!isSplit && this.isFailure(this.documentStatus)) throw createUnroutedError(this.documentStatus);
  }

  private isFailure(status: RouteStatus): boolean {
    return status === RouteStatus.Unmapped || (status === RouteStatus.Filtered && !this.allowsFiltered);
  }

  private getGroup(steps: readonly RecordStep[]): RecordGroup {
    return this.groups.getOrInsertComputed(JSON.stringify(steps.map(({ name }) => name)), () => ({
      steps,
      statuses: [],
      releasedCount: 0,
      isFullyRouted: false,
      hasRouted: false,
      hasUnrouted: false,
    }));
  }
}

function startsWithPath(steps: readonly RecordStep[], prefix: readonly RecordStep[]): boolean {
  return prefix.every(({ name }, index) => name === steps.at(index)?.name);
}

/** Whether the records at one path can be, or contain, those at the other. */
function mayOverlap(first: readonly RecordStep[], second: readonly RecordStep[]): boolean {
  return first.slice(0, second.length).every((step, index) => getLocalName(step) === getLocalName(second[index]));
}

function createUnroutedError(
  status: RouteStatus,
  record?: { readonly steps: readonly RecordStep[]; readonly index: number },
): TreeshiftError {
  const path = ['$', ...(record?.steps.map(({ name }) => name) ?? [])].join('.');
  const subject = record === undefined ? 'the document' : `record ${record.index + 1} of ${path}`;
  const cause = status === RouteStatus.Unmapped ? 'its `map` gives nothing' : 'no `when` holds';
  return new TreeshiftError('unrouted', `no output has a result for ${subject}: ${cause}`, {
    hint: 'add an output that takes it, or set "unmatched: discard" in the policy',
  });
}
