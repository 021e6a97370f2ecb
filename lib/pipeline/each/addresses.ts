// Identifies records independently of their path, to compare the records of outputs with different `each` paths.
import type { Piece, RecordStep } from '../../formats/records/pieces.ts';
import type { Node } from '../../tree/nodes.ts';
import { markRecords } from './mark.ts';

/** The child indexes that lead from the root to a node. */
export type Address = readonly number[];

export function listRecordAddresses(tree: Node, steps: readonly RecordStep[]): Address[] {
  const addresses: Address[] = [];
  const current = [-1];
  function observePiece({ type }: Piece): void {
    if (type === 'close') current.pop();
    else current[current.length - 1]++;
    if (type === 'open') current.push(-1);
    else if (type === 'record') addresses.push([...current]);
  }
  markRecords(tree, steps, { observer: { observePiece } });
  return addresses;
}

/** Returns a test for whether a node is one of `addresses`, is inside one, or contains one. */
export function compileAddressTest(addresses: readonly Address[]): (address: Address) => boolean {
  const listPrefixes = (address: Address): string[] => address.map((_, index) => address.slice(0, index + 1).join());
  const exact = new Set(addresses.map((address) => address.join()));
  const ancestors = new Set(addresses.flatMap(listPrefixes));
  return (address) => ancestors.has(address.join()) || listPrefixes(address).some((prefix) => exact.has(prefix));
}
