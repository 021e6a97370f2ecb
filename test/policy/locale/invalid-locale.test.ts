import { expect, test } from 'vitest';
import { compilePolicy, render } from '../../../lib/index.ts';

const DEFINITION = {
  version: 1,
  fields: [{ path: '$.s', translate: true }],
  messages: { de: { late: 'spät' }, fr: { late: 'en retard' } },
  outputs: { o: { locale: 'fr', map: '[s, $context.locale]' } },
};

test.each([
  ['de', ['spät', 'de']],
  [undefined, ['en retard', 'fr']],
])("with the defaultLocale %s, a message's invalid locale gives %j", (defaultLocale, expected) => {
  const policy = compilePolicy({ ...DEFINITION, defaultLocale });
  const [{ bytes }] = render('{"s":"late"}', { policy, context: { locale: '*/*' } });
  expect(JSON.parse(String(bytes))).toEqual(expected);
});
