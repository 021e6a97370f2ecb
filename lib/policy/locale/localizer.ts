import { BoundedCache } from '../../tree/bounded-cache.ts';
import { stringNode } from '../../tree/build.ts';
import { checkDeadline } from '../../tree/deadline.ts';
import { Kind } from '../../tree/kind.ts';
import type { ValueNode } from '../../tree/nodes.ts';
import type { Format, ResolvedPolicy } from '../definition/types.ts';
import type { Context } from '../types.ts';
import { type Formatter, formatterOf } from './formats.ts';
import { checkTimeZone, fallbacksOf, parseLocaleList } from './tags.ts';

/** Translation and formats for one reader. Each gives `value` itself when nothing changes, or a string without hints. */
export interface Localizer {
  /** `prefix` is the rule's `translate`. */
  translate(value: ValueNode, prefix: string): ValueNode;
  /** `currency` is the text that `format.currencyFrom` names; leave it out when that is missing or hidden. */
  format(value: ValueNode, format: Format, currency?: string): ValueNode;
}

/**
 * Gives the localizer for a context, from a bounded cache; `undefined` when there is no locale and no `defaultLocale`.
 * A malformed locale counts as none. An unknown time zone is `invalid_context`.
 */
export type Localizers = (context: Pick<Context, 'locale' | 'timeZone'>) => Localizer | undefined;

type Texts = Pick<ResolvedPolicy, 'messages' | 'defaultLocale'>;

const MAX_CACHED = 64;
const MAX_CACHED_KEY = 512;

function createLocalizer({ messages }: Texts, tags: readonly string[], timeZone: string | undefined): Localizer {
  let catalogues: ReadonlyMap<string, string>[] | undefined;
  const formatters = new WeakMap<Format, Formatter>();

  const createFormatter = (format: Format): Formatter => {
    const [known] = Intl.NumberFormat.supportedLocalesOf(tags, { localeMatcher: 'lookup' });
    return known === undefined ? () => undefined : formatterOf(format, known, timeZone);
  };

  return {
    translate(value, prefix) {
      if (value.kind === Kind.Null) return value;
      catalogues ??= [...new Set(tags.flatMap(fallbacksOf))].flatMap((tag) => messages.get(tag) ?? []);
      const { text } = value;
      for (const catalogue of catalogues) {
        const message = catalogue.get(prefix + text) ?? catalogue.get(prefix + text.trim());
        if (message !== undefined) return stringNode(message);
      }
      return value;
    },
    format(value, format, currency) {
      checkDeadline();
      const formatter = formatters.getOrInsertComputed(format, () => createFormatter(format));
      const text = formatter(value.text.trim(), currency);
      return text === undefined ? value : stringNode(text);
    },
  };
}

export function compileLocalizers(policy: Texts): Localizers {
  const { defaultLocale } = policy;
  const cache = new BoundedCache<string, Localizer | undefined>(MAX_CACHED);
  return ({ locale = '', timeZone }) => {
    if (locale === '' && timeZone === undefined && defaultLocale === undefined) return undefined;
    const create = (): Localizer | undefined => {
      if (timeZone !== undefined) checkTimeZone(timeZone);
      const tags = (parseLocaleList(locale) ?? []).concat(defaultLocale ?? []);
      return tags.length === 0 ? undefined : createLocalizer(policy, tags, timeZone);
    };
    const key = `${locale.length}:${locale}${timeZone === undefined ? '' : `:${timeZone}`}`;
    return key.length <= MAX_CACHED_KEY ? cache.obtain(key, create) : create();
  };
}
