import { checkJsonOptions, checkXmlOptions } from '../../formats/check-options.ts';
import { otherEncodingOf } from '../../formats/codecs.ts';
import { checkNdjsonOptions } from '../../formats/write-json.ts';
import { checkTimeZone, requireLocaleList } from '../locale/tags.ts';
import type { Output } from '../types.ts';
import { checkAt, policyError, unknownWord } from './error.ts';
import { levelOf } from './levels.ts';
import type { Locator } from './place.ts';
import type { ResolvedPolicy } from './types.ts';

/** Finds now what would otherwise fail every message that is sent to this output. */
export function checkOutput(
  output: Output,
  { levels, roles }: Pick<ResolvedPolicy, 'levels' | 'roles'>,
  locate: Locator,
): void {
  const { role, sensitivity, locale, timeZone } = output;
  if (role !== undefined && !roles.has(role)) throw unknownWord(locate(['role']), 'role', role, [...roles.keys()]);
  if (sensitivity !== undefined) levelOf(sensitivity, levels, locate(['sensitivity']));
  if (locale !== undefined) checkAt(locate(['locale']), () => requireLocaleList(locale));
  if (timeZone !== undefined) checkAt(locate(['timeZone']), () => checkTimeZone(timeZone));
  checkAt(locate(['json']), () => checkJsonOptions(output.json));
  if (output.to === 'ndjson') checkAt(locate(['json']), () => checkNdjsonOptions(output.json ?? {}));
  checkAt(locate(['xml']), () => checkXmlOptions(output.xml));
  const reading = (['entities', 'repair'] as const).find((key) => output.xml?.[key] !== undefined);
  if (reading !== undefined) {
    throw policyError(
      locate(['xml', reading], 'key'),
      'is about reading, and an output is written',
      'move it to input.xml',
    );
  }
  const encoding = otherEncodingOf(output.to ?? 'xml', output.xml) ?? 'US-ASCII';
  if (output.queue !== undefined && encoding !== 'US-ASCII') {
    const hint = 'send it to an s3 output, or write US-ASCII';
    throw policyError(locate(['xml', 'encoding']), `a queue carries only text, so it cannot take ${encoding}`, hint);
  }
  if (output.queue !== undefined && output.s3 !== undefined) {
    throw policyError(locate(['s3'], 'key'), 'an output takes either "queue" or "s3"', 'make two outputs of it');
  }
}
