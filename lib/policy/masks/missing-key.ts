import { TreeshiftError } from '../../tree/error.ts';

/** The one `invalid_context` that is the operator's to mend, and no fault of a message. */
export class MissingKeyError extends TreeshiftError {
  constructor(message: string, hint: string) {
    super('invalid_context', message, { hint });
  }
}
