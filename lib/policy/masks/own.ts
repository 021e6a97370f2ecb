import { checkDeadline } from '../../tree/deadline.ts';
import type { MaskOf } from '../definition/masks.ts';

/** What a user's function throws is dropped, since it may quote the value. */
export function callOwnMask(text: string, { call, options }: MaskOf<'own'>, tenant?: string): string | undefined {
  checkDeadline();
  try {
    const masked: unknown = call(text, { options, tenant });
    // A rejection that nobody handles would end the process, and be printed.
    if (masked instanceof Promise) masked.catch(() => undefined);
    return typeof masked === 'string' && masked.isWellFormed() ? masked : undefined;
  } catch {
    return undefined;
  }
}
