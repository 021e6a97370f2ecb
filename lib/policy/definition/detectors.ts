// Detectors, from how they are written to what they mean.
import * as z from 'zod/mini';
import { isRegion } from '../detect/national.ts';
import { compilePattern } from '../detect/pattern.ts';
import { valueGroupOf } from '../detect/pattern-source.ts';
import { checkAt, policyError } from './error.ts';
import { checkMaskLevel, checkPatternDelimiters } from './ineffective.ts';
import { levelOf } from './levels.ts';
import { type Classification, type MaskDefinition, maskSchema, resolveMask } from './masks.ts';
import type { Locator, Place } from './place.ts';
import { flag, onDemand, word } from './schema-parts.ts';

export type DetectorType = 'card' | 'iban' | 'email' | 'ip' | 'phone' | 'ssn' | 'jwt' | 'secret';

/** Takes a `type` or a `pattern`. */
export interface DetectorDefinition {
  type?: DetectorType;
  /** A regular expression in RE2's syntax. */
  pattern?: string;
  /** Whether only the pattern's `(?P<value>…)` is masked. Default: where the rest of a match can hold no data. */
  group?: boolean;
  /** For `phone`: the countries whose national numbers are found as well, such as `ES`. */
  regions?: readonly string[];
  /** Findings that may show. */
  except?: readonly string[];
  sensitivity: string;
  mask?: MaskDefinition;
}

export type Detector = Classification & { readonly place: Place; readonly except?: readonly string[] } & (
    | { readonly type: DetectorType; readonly regions?: readonly string[] }
    | { readonly type: 'pattern'; readonly pattern: string; readonly group?: boolean }
  );

export const detectorSchema = onDemand(() =>
  z.strictObject({
    type: z.optional(z.enum(['card', 'iban', 'email', 'ip', 'phone', 'ssn', 'jwt', 'secret'])),
    pattern: z.optional(word),
    group: z.optional(flag),
    regions: z.optional(z.array(word)),
    except: z.optional(z.array(word)),
    sensitivity: word,
    mask: z.optional(maskSchema),
  }),
);

function checkRegions({ type, regions }: DetectorDefinition, locate: Locator): void {
  if (regions === undefined) return;
  if (type !== 'phone') throw policyError(locate(['regions']), 'is only for the type "phone"');
  const unknown = regions.findIndex((region) => !isRegion(region));
  if (unknown < 0) return;
  const hint = "use a country's two capitals from ISO 3166, such as ES, or GB for the United Kingdom";
  throw policyError(locate(['regions', unknown]), 'is not a region with a known numbering plan', hint);
}

function checkGroup({ pattern = '', group }: DetectorDefinition, locate: Locator): void {
  if (group === undefined) return;
  const value = valueGroupOf(pattern);
  if (value === undefined) throw policyError(locate(['group']), 'needs a pattern with a (?P<value>…)');
  if (group && value.isRepeated) {
    throw policyError(
      locate(['group']),
      'would mask only the last match of a repeated group',
      'repeat inside the group',
    );
  }
}

export function resolveDetector(detector: DetectorDefinition, levels: readonly string[], locate: Locator): Detector {
  const { type, pattern, group, regions, except, sensitivity, mask } = detector;
  const place = locate([]);
  const common = {
    place,
    level: levelOf(sensitivity, levels, locate(['sensitivity'])),
    mask: resolveMask(mask),
    except,
  };
  // Without a mask, a detector at the lowest level tells `check` that its findings may be shown.
  if (mask !== undefined) checkMaskLevel(common.level, levels, locate(['mask'], 'key'));
  checkRegions(detector, locate);
  checkGroup(detector, locate);
  if (type !== undefined && pattern === undefined) return { ...common, type, regions };
  if (type !== undefined || pattern === undefined) throw policyError(place, 'takes either "type" or "pattern"');
  checkPatternDelimiters(pattern, locate(['pattern']));
  checkAt(locate(['pattern']), () => compilePattern(pattern));
  return { ...common, type: 'pattern', pattern, group };
}
