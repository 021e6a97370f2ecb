import { TreeshiftError } from '../tree/error.ts';
import { levelNamed, levelOf } from './context.ts';
import { engineOf } from './engine.ts';
import { parseLocaleList } from './locale/tags.ts';
import { intersectSelects } from './select.ts';
import type { Context, Output, Policy } from './types.ts';

/** What a message may ask of an output. */
export type Narrowing = Pick<Context, 'sensitivity' | 'select' | 'locale'>;

/** The output's `select`, intersected with the caller's. */
export function narrowSelect({ select, map }: Output, requested: string | undefined): string | undefined {
  if (requested === undefined) return select;
  if (map === undefined) return intersectSelects(select ?? '*', requested);
  throw new TreeshiftError('invalid_context', '`select` cannot be applied to an output that has a `map`', {
    hint: 'it would remove fields from the input of the map; omit it, or name only outputs without a map',
  });
}

/**
 * The context of an output for one message, which may choose the locale, and can only take away from what the output
 * shows. An unknown level or a malformed `select` is `invalid_context`. The caller adds the tenant.
 */
export function narrowContext(policy: Policy, output: Output, asked: Narrowing = {}): Context {
  const { role, timeZone, operation } = output;
  const select = narrowSelect(output, asked.select);
  let { sensitivity } = output;
  if (asked.sensitivity !== undefined) {
    sensitivity = policy.levels[Math.min(levelOf(policy, output), levelNamed(policy.levels, asked.sensitivity))];
  }
  const isMalformed = typeof asked.locale === 'string' && parseLocaleList(asked.locale) === undefined;
  const locale = (isMalformed ? engineOf(policy).policy.defaultLocale : asked.locale) ?? output.locale;
  return { role, sensitivity, locale, timeZone, operation, select };
}
