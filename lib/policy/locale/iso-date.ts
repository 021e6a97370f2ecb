export interface IsoDate {
  /** `date` has no time; `local` has a time but no offset; `instant` has both. */
  readonly kind: 'date' | 'local' | 'instant';
  /** Milliseconds since 1970. A `date` or `local` is read as if in UTC. */
  readonly time: number;
  /** The offset of an `instant` as a time zone identifier, such as `+01:00`; else `UTC`. */
  readonly timeZone: string;
}

/** Temporal alone would also accept basic format, leap seconds and annotations, and reject over 9 fraction digits. */
const ISO_DATE =
  /^(?!0000)(\d{4}-\d\d-\d\d)(?:[Tt ](\d\d:\d\d(?::[0-5]\d(?:[.,]\d{1,12})?)?))?([Zz]|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?)?$/;
const MILLISECOND_TIME_LENGTH = 'hh:mm:ss.sss'.length;

/** Parses an ISO 8601 date with an optional time and offset. Returns `undefined` for other text, and for 30 February. */
export function parseIsoDate(text: string): IsoDate | undefined {
  const match = ISO_DATE.exec(text);
  if (match === null) return undefined;
  const [, day, timeOfDay, offset] = match;
  const kind = timeOfDay === undefined ? 'date' : offset === undefined ? 'local' : 'instant';
  const hasOffset = kind === 'instant' && /[1-9]/.test(offset);
  try {
    const instant = `${day}T${timeOfDay?.slice(0, MILLISECOND_TIME_LENGTH) ?? '00'}${hasOffset ? offset : 'Z'}`;
    return { kind, time: Temporal.Instant.from(instant).epochMilliseconds, timeZone: hasOffset ? offset : 'UTC' };
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
