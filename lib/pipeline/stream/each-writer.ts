// The results of `each` from a stream. Each batch of records is rendered in its place in the document.
import type { SecondReading } from '../../formats/records/look-ahead.ts';
import type { Piece, RecordStep } from '../../formats/records/pieces.ts';
import { MAX_WAITING_BYTES } from '../../formats/records/record-lines.ts';
import { Skeleton, type Part as SkeletonPart } from '../../formats/records/skeleton.ts';
import { isDeclarationKey } from '../../policy/paths/names.ts';
import type { Limits } from '../../tree/limits.ts';
import type { Node } from '../../tree/nodes.ts';
import type { Admitted } from '../admit.ts';
import type { Part, Renderer } from '../renderer.ts';

/** The parts that can be let go of now. */
export type PartWriter = (pieces: readonly Piece[], isLast: boolean) => Part[];

interface EachSettings {
  readonly admitted: (tree: Node) => Admitted;
  /** There if an expression needs what surrounds its record. */
  readonly reading: SecondReading | undefined;
  readonly limits: Limits;
}

export function eachWriter(
  renderer: Renderer,
  steps: readonly RecordStep[],
  { admitted, reading, limits }: EachSettings,
): PartWriter {
  const skeleton = new Skeleton();
  const keeps = ({ role, name }: SkeletonPart): boolean =>
    role === 'other' && (reading !== undefined || isDeclarationKey(name?.text ?? ''));
  let newCount = 0;
  let newBytes = 0;
  let keptBytes = 0;

  return (given, isLast) => {
    const pieces = reading?.release(given) ?? given;
    newBytes += skeleton.addAll(pieces);
    for (const { type } of pieces) if (type === 'record') newCount++;
    // What is kept is viewed again with every batch, so a batch is to be no smaller.
    const waits = newBytes <= keptBytes || (newBytes < MAX_WAITING_BYTES && skeleton.hasLoneRecord());
    if (waits && !isLast) return [];
    const awaited = reading?.awaited() ?? [];
    const parts = skeleton.use((tree) => [...renderer.renderRecords(admitted(tree), steps, { newCount })], awaited);
    skeleton.dropFinished((node) => node, keeps);
    keptBytes =
      reading === undefined ? 0 : awaited.flat().reduce((sum, { bytes }) => sum + bytes, skeleton.detach(limits));
    newCount = 0;
    newBytes = 0;
    return parts ?? [];
  };
}
