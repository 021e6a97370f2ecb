import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compilePolicy, decode, render } from '../../lib/index.ts';
import { TreeshiftError } from '../../lib/tree/error.ts';
import { SEEDED } from '../support/arbitraries.ts';
import { evaluate } from './evaluate.ts';

const MESSAGES = {
  de: { paid: 'bezahlt', open: 'offen', void: 'abgelehnt', false: 'nein', true: 'ja' },
  fr: { paid: 'open', open: 'paid', void: '0', false: 'non', true: '' },
};
const FIELDS = [
  { path: '$..amt', format: { type: 'number' } },
  { path: ['$..status', '$..done'], translate: true },
  { path: '$..day', format: { type: 'date' } },
];

function renderText(input, output, { fields = FIELDS, functions } = {}) {
  const definition = {
    version: 1,
    fields,
    messages: MESSAGES,
    outputs: { o: { to: 'json', locale: 'de', ...output } },
  };
  return render(input, { policy: compilePolicy(definition, { functions }), outputs: ['o'] })[0]?.bytes.toString();
}

const ORDER = JSON.stringify({
  amt: 1234.5,
  status: 'paid',
  done: false,
  day: '2026-12-24',
  lines: [
    { amt: 1000, status: 'void' },
    { amt: 900, status: 'paid' },
  ],
});

test.each([
  [
    '[amt + 1, -amt, $number(amt), $round(amt), $formatNumber(amt, "0.00")]',
    [1235.5, -1234.5, 1234.5, 1234, '1234.50'],
  ],
  ['[$sum(lines.amt), $max(lines.amt), $min(lines.amt), $average(lines.amt)]', [1900, 1000, 900, 950]],
  ['[amt = 1234.5, amt > 2, status = "paid", status = "bezahlt", status in ["paid"]]', [true, true, true, false, true]],
  ['[lines[1] = {"amt": 900, "status": "paid"}, $boolean(done), done ? 1 : 2]', [true, false, 2]],
  ['[$type(amt), $type(done), $length(status), $contains(status, "ai")]', ['number', 'boolean', 4, true]],
  ['[$toMillis(day), $split(day, "-")[0], $substring(day, 0, 4)]', [1798070400000, '2026', '2026']],
  ['[lines^(amt).amt, $sort(lines.status)]', ['900', '1.000', 'bezahlt', 'abgelehnt']],
  ['[$lookup({"paid": 380}, status), lines{status: amt}]', [380, { void: '1.000', paid: '900' }]],
  [
    '[amt, status, $text(amt), amt ?? 0, $distinct([status, "paid"])]',
    ['1.234,5', 'bezahlt', '1.234,5', '1.234,5', 'bezahlt'],
  ],
  [
    '[amt & " €", <<{status}!>>, $string(amt), $join([amt, status], "/")]',
    ['1.234,5 €', 'bezahlt!', '1.234,5', '1.234,5/bezahlt'],
  ],
  [
    '[$uppercase(status), $substring(status, 0, 3), $pad(amt, -8), amt.$trim()]',
    ['BEZAHLT', 'bez', ' 1.234,5', '1.234,5'],
  ],
  ['[$replace("<x>", "x", amt), $replace("<x>", /x/, function($m) { amt })]', ['<1.234,5>', '<1.234,5>']],
  ['$string(lines[0])', '{"amt":"1.000","status":"abgelehnt"}'],
  ['[$uppercase(status) = "PAID", $number($string(amt)), $parse($string(lines[0])).amt]', [true, 1234.5, 1000]],
])('%s under a German locale', (map, expected) => {
  expect(JSON.parse(renderText(ORDER, { map }))).toEqual(expected);
});

test('a search in a formatted number fails, as it does without a locale', () => {
  expect(() => renderText(ORDER, { map: '$contains(amt, ",")' })).toThrow(expect.objectContaining({ code: 'map' }));
});

test('a user function gets the source value', () => {
  const functions = { stringify: (value) => JSON.stringify(value) };
  expect(JSON.parse(renderText(ORDER, { map: '$stringify(lines[0])' }, { functions }))).toBe(
    '{"amt":1000,"status":"void"}',
  );
});

test('XML text and attributes carry their source values', () => {
  const input = '<o status="paid"><amt ccy="EUR">1234</amt><l amt="2000"/></o>';
  const map = 'o.[$number($text(amt)) + $number(l.`@amt`), amt = 1234, `@status` = "paid", $text(amt), `@status`]';
  const fields = [
    { path: ['$.o.amt["#text"]', '$..["@amt"]'], format: { type: 'number' } },
    { path: '$.o["@status"]', translate: true },
  ];
  expect(renderText(input, { map }, { fields })).toBe('[3234,true,true,"1.234","bezahlt"]');
});

test('a mask on a localised value drops its source value', () => {
  const localized = compilePolicy({ version: 1, fields: FIELDS }).apply(decode('{"amt":1234}'), { locale: 'de' });
  const fields = [{ path: '$.amt', sensitivity: 'restricted' }];
  expect(evaluate('$length(amt)', compilePolicy({ version: 1, fields }).apply(localized))).toBe('3');
});

describe('a locale', () => {
  const line = fc.record({
    amt: fc.integer({ min: -3_000_000, max: 3_000_000 }).map((cents) => cents / 100),
    status: fc.constantFrom('paid', 'open', 'void', 'other'),
    done: fc.boolean(),
    day: fc.constantFrom('2026-12-24', '2027-01-02', '1999-06-30'),
  });
  const lines = fc.array(line, { minLength: 2, maxLength: 4 });
  const toXml = (items) => {
    const elements = items.map((it) => Object.entries(it).map(([name, value]) => `<${name}>${value}</${name}>`));
    return `<o>${elements.map((it) => `<l>${it.join('')}</l>`).join('')}</o>`;
  };
  const input = fc.oneof(
    lines.map((l) => JSON.stringify({ o: { l } })),
    lines.map(toXml),
  );
  const format = (template, ...parts) =>
    fc.tuple(...parts).map((texts) => template.replace(/%(\d)/g, (_, index) => texts[index]));
  const { number, condition } = fc.letrec((tie) => {
    const choose = (leaves, ...branches) => fc.oneof({ maxDepth: 3 }, fc.constantFrom(...leaves), ...branches);
    const [text, number, condition] = ['text', 'number', 'condition'].map(tie);
    return {
      text: choose(
        [
          'l[0].status',
          'l[1].status',
          'l[0].day',
          '$string(l[0].amt)',
          '$string(l[1])',
          '"paid"',
          '$sort(l.status)[0]',
        ],
        format('(%0 & %1)', text, text),
        format('$uppercase(%0)', text),
        format('$substring(%0, 1, 4)', text),
        format('$replace(%0, "a", %1)', text, text),
        format('$join($distinct(l.status), %0)', text),
        format('(%0 ? %1 : "open")', condition, text),
      ),
      number: choose(
        [
          '$number(l[0].amt)',
          '$max(l.$number(amt))',
          '$toMillis(l[1].day)',
          '$count(l[done])',
          '(l^(status)#$i).$i[0]',
        ],
        format('(%0 - %1)', number, number),
        format('$length(%0)', text),
        format('$count($split(%0, "-"))', text),
        format('($lookup({"paid": 1, "open": 2}, %0) ?? 3)', text),
      ),
      condition: choose(
        ['$boolean(l[0].done)', '(l[1].done = true)', '(l[0] = l[1])', '("paid" in l.status)', '(l[0].amt != 0)'],
        format('(%0 = %1)', text, text),
        format('(%0 < %1)', text, text),
        format('(%0 < %1)', number, number),
        format('$contains(%0, /a|\\./)', text),
        format('$boolean(%0)', text),
      ),
    };
  });

  function renderOutcome(document, output) {
    try {
      return renderText(document, output);
    } catch (error) {
      if (error instanceof TreeshiftError) return `error: ${error.code}`;
      throw error;
    }
  }

  test("never changes a map's computed values or a route", async () => {
    const locale = fc.constantFrom('de', 'fr', 'ar-EG');
    const property = fc.property(input, number, condition, locale, (document, computed, when, tag) => {
      for (const output of [{ map: `o.[${computed}, ${when}]` }, { when: `o.(${when})`, map: '1' }]) {
        const expected = renderOutcome(document, { ...output, locale: undefined });
        expect(expected ?? '').not.toMatch(/^error/);
        expect(renderOutcome(document, { ...output, locale: tag })).toBe(expected);
      }
    });
    await fc.assert(property, { ...SEEDED, numRuns: 100 });
  });
});

test.each([
  ['$substringBefore($string(amt), ".")', '1234'],
  ['$substringAfter(amt & "", ".")', '5'],
  ['$substring($trim(day), 0, 4)', '2026'],
  ['$substring("am " & day, 0, 8)', 'am 24.12'],
  ['$split($string(day), "-")', ['2026', '12', '24']],
  ['$split($join(lines.status, ","), ",")', ['abgelehnt', 'bezahlt']],
  ['$split($join(lines.status, ","), ",")[1] = "paid"', true],
  ['$count($split(status, ""))', 4],
])('%s slices the source of a formatted value, and the text of a translation', (map, expected) => {
  expect(JSON.parse(renderText(ORDER, { map }))).toEqual(expected);
});

test.each(['{"r":{"amt":0,"done":false,"n":1000}}', '<r><amt>0.00</amt><done>false</done><n>1000</n></r>'])(
  'omit tests the source values of %s',
  (input) => {
    const fields = [
      { path: ['$.r.amt', '$.r.n'], type: 'number', format: { type: 'number' }, omit: 'zero' },
      { path: '$.r.done', type: 'boolean', translate: true, omit: 'zero' },
    ];
    expect(renderText(input, {}, { fields })).toBe('{"r":{"n":"1.000"}}');
  },
);
