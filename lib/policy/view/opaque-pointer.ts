import { TreeshiftError } from '../../tree/error.ts';

/** Calls `walk` for a node beneath which names are data. The pointer of an error that it throws ends at that node. */
export function withOpaquePointer<T>(walk: () => T): T {
  try {
    return walk();
  } catch (error) {
    if (error instanceof TreeshiftError && error.pointer) error.pointer = '';
    throw error;
  }
}
