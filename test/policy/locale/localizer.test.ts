import { describe, expect, test } from 'vitest';
import { resolvePolicy } from '../../../lib/policy/definition/resolve.ts';
import { resolveRuleOptions } from '../../../lib/policy/definition/rules.ts';
import { compileLocalizers } from '../../../lib/policy/locale/localizer.ts';
import { NULL, stringNode } from '../../../lib/tree/build.ts';
import { failureOf } from '../definition/failure.ts';

const localizers = (keys) => compileLocalizers(resolvePolicy({ version: 1, ...keys }));

describe('translation', () => {
  const messages = {
    en: { sent: 'Sent', late: 'Late' },
    de: { sent: 'Versandt', status: { sent: 'Unterwegs' } },
    de_CH: { sent: 'Verschickt' },
    'zh-Hant': { sent: '已發貨' },
    zh: { sent: '已发货' },
  };
  const forReader = localizers({ defaultLocale: 'en', messages });

  test.each([
    ['de-CH', 'sent', 'Verschickt'],
    ['DE_ch.UTF-8', 'sent', 'Verschickt'],
    ['de-AT', 'sent', 'Versandt'],
    ['de-CH-u-nu-latn', 'sent', 'Verschickt'],
    ['zh-TW', 'sent', '已發貨'],
    ['zh-CN', 'sent', '已发货'],
    ['fr;q=0.9, en;q=0.2, de;q=0.8', 'sent', 'Versandt'],
    ['de;q=0, *', 'sent', 'Sent'],
    ['???, de', 'sent', 'Versandt'],
    [undefined, 'sent', 'Sent'],
    ['*/*', 'sent', 'Sent'],
    ['not a tag', 'sent', 'Sent'],
    ['de', '\n  sent\n', 'Versandt'],
    ['de', 'late', 'Late'],
    ['de', 'lost', 'lost'],
    ['de', 'constructor', 'constructor'],
  ])('%s: %j', (locale, text, translated) => {
    expect(forReader({ locale }).translate(stringNode(text), '').text).toBe(translated);
  });

  test('with a prefix, and of null', () => {
    expect(forReader({ locale: 'de' }).translate(stringNode('sent'), 'status.').text).toBe('Unterwegs');
    expect(forReader({ locale: 'de' }).translate(NULL, '')).toBe(NULL);
  });
});

describe('formats', () => {
  /** Versions of ICU differ in which space they use. */
  function format(definition, text, context, currency) {
    const resolved = resolveRuleOptions({ format: definition }).format;
    return localizers({})(context).format(stringNode(text), resolved, currency).text.replace(/\s/g, ' ');
  }
  const NUMBER = { type: 'number' };
  const NEW_YORK = { locale: 'de', timeZone: 'America/New_York' };

  test.each([
    [NUMBER, '12345678901234567890.123456789', '12.345.678.901.234.567.890,123456789'],
    [NUMBER, '1.50', '1,50'],
    [NUMBER, '+007.5', '7,5'],
    [NUMBER, '1.5e-7', '0,00000015'],
    [NUMBER, '1e3', '1.000'],
    [{ type: 'number', notation: 'scientific' }, '123456789', '1,23456789E8'],
    [{ type: 'number', notation: 'scientific' }, '-0.00012345000', '-1,2345E-4'],
    [{ type: 'number', notation: 'scientific' }, '1234567890123456789012', '1,234567890123456789012E21'],
    [{ type: 'number', notation: 'scientific' }, '1e-400', '1e-400'],
    [{ type: 'number', notation: 'engineering' }, '123456789', '123,456789E6'],
    [{ type: 'number', notation: 'scientific', maximumFractionDigits: 1 }, '123456789', '1,2E8'],
    [{ type: 'datetime' }, '0001-01-01T00:00:00Z', '0001-01-01T00:00:00Z'],
    [{ type: 'date', timeZone: 'UTC' }, '0001-01-01T00:00:00+01:00', '0001-01-01T00:00:00+01:00'],
    [{ type: 'date', timeZone: 'UTC' }, '0001-01-01T00:00:00Z', '01.01.1'],
    [{ type: 'number', maximumFractionDigits: 1 }, '1.25', '1,3'],
    [{ type: 'number', minimumFractionDigits: 2 }, '1.2345', '1,2345'],
    [{ type: 'number', minimumSignificantDigits: 3 }, '1.23456', '1,23456'],
    [{ type: 'number', unit: 'kilogram' }, '1.2345', '1,2345 kg'],
    [{ type: 'percent' }, '0.25', '25 %'],
    [{ type: 'percent' }, '0.075', '7,5 %'],
    [{ type: 'percent', maximumFractionDigits: 0 }, '0.075', '8 %'],
    [{ type: 'percent', roundingMode: 'floor' }, '0.075', '7 %'],
    [{ type: 'percent', minimumFractionDigits: 1 }, '0.123456', '12,3456 %'],
    [{ type: 'percent' }, `0.${'1'.repeat(102)}`, `11,${'1'.repeat(100)} %`],
    [NUMBER, `0.${'1'.repeat(100)}`, `0,${'1'.repeat(100)}`],
    [{ type: 'number', maximumFractionDigits: 30 }, `0.${'6'.repeat(40)}`, `0,${'6'.repeat(29)}7`],
    [{ type: 'currency', currency: 'JPY' }, '1200.5', '1.200,5 ¥'],
    [{ type: 'currency', currency: 'EUR', notation: 'scientific' }, '1234.5678', '1,2345678E3 €'],
    [{ type: 'currency', currency: 'EUR', roundingMode: 'halfExpand' }, '1.005', '1,01 €'],
    [{ type: 'percent', maximumFractionDigits: 2 }, '0.075', '7,5 %'],
    [{ type: 'currency', currency: 'EUR' }, '9007199254740993.1', '9.007.199.254.740.993,10 €'],
    [{ type: 'currency', currency: 'EUR', maximumFractionDigits: 6 }, '1.2345', '1,2345 €'],
    [{ type: 'currency', currency: 'EUR' }, '1.2000', '1,20 €'],
    [{ type: 'currency', currency: 'EUR' }, '1.005', '1,005 €'],
    [{ type: 'currency', currency: 'JPY' }, '1200', '1.200 ¥'],
    [{ type: 'date' }, '2026-03-01', '01.03.2026'],
    [{ type: 'date' }, '2026-03-01+09:00', '01.03.2026'],
    [{ type: 'date' }, '2026-03-01T01:00:00Z', '28.02.2026'],
    [{ type: 'date', month: 'long', year: 'numeric' }, '2026-03-01', 'März 2026'],
    [{ type: 'date' }, '1500-03-01', '01.03.1500'],
    [{ type: 'datetime' }, '2026-03-01', '01.03.2026'],
    [{ type: 'datetime' }, '2026-03-01T01:00:00', '01.03.2026, 01:00'],
    [{ type: 'datetime' }, '2026-07-01T12:00:00.5+02:00', '01.07.2026, 06:00'],
    [{ type: 'datetime', timeZone: 'Asia/Tokyo' }, '2026-03-01T01:00:00Z', '01.03.2026, 10:00'],
  ])('%j of %s', (definition, text, formatted) => {
    expect(format(definition, text, NEW_YORK)).toBe(formatted);
  });

  test.each([
    ...['', '0x10', '1,5', 'Infinity', '1e400', `0.${'1'.repeat(101)}`].map((text) => [NUMBER, text]),
    [{ type: 'number', minimumSignificantDigits: 1 }, '1'.repeat(22)],
    [{ type: 'number', roundingPriority: 'lessPrecision' }, '1'.repeat(22)],
    [{ type: 'percent' }, `0.${'1'.repeat(103)}`],
    [{ type: 'currency', currency: 'EUR' }, '1e-101'],
    ...['2026-02-30', '2026-03', 'March 1', '1772323200'].map((text) => [{ type: 'date' }, text]),
    [{ type: 'datetime', timeStyle: 'long' }, '2026-03-01T01:00:00'],
  ])('%j leaves %j as it is', (definition, text) => {
    expect(format(definition, text, NEW_YORK)).toBe(text);
  });

  test.each([
    [{ type: 'date' }, '2026-03-01T00:30:00+01:00', undefined, '01.03.2026'],
    [{ type: 'date' }, '2026-03-01T00:30:00+01:00', 'UTC', '28.02.2026'],
    [{ type: 'datetime' }, '2026-02-28T23:30:00-0800', undefined, '28.02.2026, 23:30'],
    [{ type: 'datetime' }, '2026-02-28T23:30:00.123456789012-00:00', undefined, '28.02.2026, 23:30'],
    [{ type: 'datetime', timeStyle: 'long' }, '2026-03-01T00:30+05:45', undefined, '01.03.2026, 00:30:00 GMT+5:45'],
    [{ type: 'datetime', timeZone: 'Asia/Tokyo' }, '2026-03-01T00:30+01', undefined, '01.03.2026, 08:30'],
  ])('%j of %s with the time zone %s', (definition, text, timeZone, expected) => {
    expect(format(definition, text, { locale: 'de', timeZone })).toBe(expected);
  });

  test('an amount needs its currency', () => {
    const amount = (currency) => format({ type: 'currency', currencyFrom: '@ccy' }, '1.5', NEW_YORK, currency);
    expect([' eur ', undefined, 'euros'].map(amount)).toEqual(['1,50 €', '1.5', '1.5']);
  });

  test("a locale that Intl does not know never becomes the host's", () => {
    expect(format(NUMBER, '1234.5', { locale: 'qaa, de;q=0.1' })).toBe('1.234,5');
    expect(format(NUMBER, '1234.5', { locale: 'qaa' })).toBe('1234.5');
  });
});

test('a style beside a single field is refused by both their names', () => {
  const format = { type: 'date', year: 'numeric', dateStyle: 'long' };
  expect(() => resolveRuleOptions({ format })).toThrow('"dateStyle" cannot be used with "year"');
});

test('without any locale there is nothing to do', () => {
  expect(localizers({})({ timeZone: 'Europe/Zurich' })).toBeUndefined();
  expect(localizers({})({ locale: '*' })).toBeUndefined();
  expect(localizers({})({ locale: 'not a tag' })).toBeUndefined();
});

test.each([{ timeZone: 'Mars/Olympus' }, { timeZone: '+02:00' }])('refuses %j', (context) => {
  expect(failureOf(() => localizers({})(context)).code).toBe('invalid_context');
});
