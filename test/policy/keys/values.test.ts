// The keys that act on one value: reveal, only, detect and trim.
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { explain } from '../../../lib/index.ts';
import { failureOf } from '../../support/errors.ts';
import { hide, X } from '../views.ts';
import { compiled, extending, got, TOP } from './support.ts';

const EMAILS = [{ type: 'email', ...TOP }];
const visibilityOf = (input, policy, level = 'public') =>
  explain(JSON.stringify(input), { policy: compiled(policy) }).fields.map(({ readers }) => readers[level]);

describe('reveal', () => {
  const SEAL = hide('$.a', 'encrypt');
  const OPEN = { ...SEAL, sensitivity: 'internal', reveal: true };
  const STAFF = { sensitivity: 'internal' };
  const sealed = (a) => got({ a }, [SEAL]);

  test('gives the original at its level, and below it the token', () => {
    const tokens = sealed(['Ana', 7, null]);
    expect(got(tokens, [OPEN], STAFF)).toEqual({ a: ['Ana', 7, null] });
    expect(got(tokens, [OPEN])).toEqual(tokens);
    expect(got(sealed('Ana'), { unclassified: 'restricted', fields: [OPEN] })).toEqual(sealed('Ana'));
    expect(got(sealed('Ana'), { unclassified: 'restricted', fields: [OPEN] }, STAFF)).toEqual({ a: 'Ana' });
    expect(got(`<a>\n ${sealed('Ana').a}\n</a>`, [OPEN], STAFF)).toBe('<a>Ana</a>');
    expect(['public', 'internal'].flatMap((level) => visibilityOf(sealed(1), [OPEN], level))).toEqual([
      'masked',
      'shown',
    ]);
  });

  test('other rules, detectors and copies hold on the original', () => {
    expect(got(sealed('ana@example.com'), [OPEN, hide('$.a', 'email')], STAFF).a).toBe('a***@example.com');
    expect(got(sealed('to ana@example.com'), { fields: [OPEN], detect: EMAILS }, STAFF).a).toBe('to ***');
    const copies = [OPEN, hide('$.b', 'redact', { copies: true })];
    expect(got({ ...sealed('to Ana'), b: 'Ana' }, copies, STAFF).a).toBe('to ***');
  });

  test('a token that does not open fails only those who would get the original', () => {
    const other = { tenant: 'other' };
    const error = failureOf(() => got(sealed('Ana'), [OPEN], { ...STAFF, ...other }));
    expect(error).toMatchObject({ code: 'type', pointer: '/a' });
    expect(got(sealed('Ana'), [OPEN], other)).toEqual(sealed('Ana'));
    expect(got(sealed('Ana'), [OPEN, hide('$.a', 'partial')], { ...STAFF, ...other })).toEqual({ a: X });
    expect(got({ a: '' }, [OPEN], STAFF)).toEqual({ a: '' });
  });

  test('the original is typed and localised, and the token is not', () => {
    const rule = { ...OPEN, type: 'number', format: { type: 'number' } };
    expect(got(sealed('1234.5'), [rule], { ...STAFF, locale: 'de' }).a).toBe('1.234,5');
    expect(got(sealed('1234.5'), [rule], { locale: 'de' })).toEqual(sealed('1234.5'));
  });

  test("a policy cannot lower its base's level, and says where it opens more", () => {
    const { policy, widenings } = extending({ fields: [{ ...OPEN, ...TOP }] }, { fields: [OPEN] });
    expect(got(sealed('Ana'), policy, STAFF)).toEqual(sealed('Ana'));
    expect(widenings).toEqual([expect.stringMatching(/opens tokens/)]);
    expect(got(sealed('Ana'), extending({ fields: [hide('$.a')] }, { fields: [OPEN] }).policy, STAFF).a).toBe(X);
  });

  test.each(['\\d+', 'id=(?P<value>\\w+)', '[a-z]'])(
    'opens what encrypt made of the parts that %s found',
    async (only) => {
      const property = fc.property(fc.stringMatching(/^ ?id=\d[\da-c_ &-]{0,12}$/), (a) => {
        const masked = got({ a }, [{ ...SEAL, only }]);
        expect(masked.a).toContain('enc_1_');
        expect(got(masked, [{ ...OPEN, only }], STAFF)).toEqual({ a });
        expect(failureOf(() => got(masked, [{ ...OPEN, only }], { ...STAFF, tenant: 'globex' })).code).toBe('type');
      });
      await fc.assert(property, { seed: 16, numRuns: 30 });
    },
  );

  test.each([' ', '\n  '])('with trim, opens a scrambled value that came back padded with %j', (pad) => {
    const keys = { mask: 'scramble', trim: true };
    const { a } = got({ a: ' 12345678' }, [{ ...SEAL, ...keys }]);
    expect(got({ a: pad + a + pad }, [{ ...OPEN, ...keys }], STAFF)).toEqual({ a: '12345678' });
  });

  test('undoes its mask, in JSON and XML, whole or in part', async () => {
    const id = fc.stringMatching(/^[A-Z]{2}-\d{6}[a-z]{0,3}$/);
    const values = fc.record({
      '@k': id,
      b: fc.array(
        id.map((it) => `P/${it}`),
        { minLength: 2, maxLength: 4 },
      ),
    });
    const rule = fc.record({
      mask: fc.constantFrom('encrypt', 'scramble'),
      only: fc.constantFrom(undefined, '[^/]+$'),
    });
    const property = fc.property(values, rule, fc.constantFrom('json', 'xml'), (a, keys, to) => {
      const input = got(JSON.stringify({ a }), [], { to });
      const masked = got(input, [{ ...SEAL, ...keys }]);
      expect(masked).not.toContain(a['@k']);
      expect(got(masked, [{ ...OPEN, ...keys }], STAFF)).toBe(input);
    });
    await fc.assert(property, { seed: 16, numRuns: 60 });
  });
});

describe('only', () => {
  const DIGITS = hide('$.a', 'redact', { only: '\\d+' });

  test('masks each match, or its group, and without one the whole', () => {
    expect(got({ a: ['x1 y22', 'none', 7, true, null] }, [DIGITS]).a).toEqual(['x*** y***', X, X, X, null]);
    expect(got({ a: 'id=4 n=5' }, [{ ...DIGITS, only: 'id=(?P<value>\\d)' }]).a).toBe('id=*** n=5');
    expect(got('<a b="x1">y<![CDATA[2]]>2</a>', [DIGITS])).toBe('<a b="x***">y***</a>');
    expect(visibilityOf({ a: ['x1', 'x'] }, [DIGITS])).toEqual(['partly-masked', 'masked']);
  });

  test('the stronger hiding wins', () => {
    const a = 'x1 ana@example.com';
    expect(got({ a }, [DIGITS, hide('$', 'partial')]).a).toBe(X);
    expect(got({ a }, [DIGITS, hide('$.a', 'drop')])).toEqual({});
    expect(got({ a }, [DIGITS, { ...DIGITS, only: 'example' }]).a).toBe('x*** ana@***.com');
    expect(got({ a }, { fields: [DIGITS], detect: EMAILS }).a).toBe('x*** ***');
    expect(got({ a }, { fields: [{ ...DIGITS, mask: 'hash', only: 'ana' }], detect: EMAILS }).a).toBe('x1 ***');
    expect(got({ a: '{"b":1}' }, [DIGITS, { path: '$.a', embedded: 'json' }]).a).toBe(X);
  });

  test("shows a part of what a base's allow-list hides only with a warning", () => {
    expect(extending({ unclassified: 'restricted' }, { fields: [DIGITS] }).widenings).toHaveLength(1);
  });
});

describe('detect: false', () => {
  const A = 'ana@example.com';
  const SPARE = { path: '$.a', detect: false };

  test('matches exactly, and not beneath', () => {
    const policy = { fields: [SPARE], detect: EMAILS };
    expect(got({ a: [A, { b: A }], A }, policy)).toEqual({ a: [A, { b: X }], A: X });
    expect(got(`<a b="${A}">${A}</a>`, policy)).toBe(`<a b="***">${A}</a>`);
    expect(got({ a: `{"b":"${A}"}` }, { ...policy, fields: [{ ...SPARE, embedded: 'json' }] }).a).toBe('{"b":"***"}');
    expect(got({ 'a-b': A }, { ...policy, fields: [{ ...SPARE, path: '$.a–b' }] })).toEqual({ 'a-b': X });
    expect(visibilityOf({ a: A, b: A }, policy)).toEqual(['shown', 'masked']);
  });

  test("switches off only its own file's detectors", () => {
    const ips = [{ type: 'ip', ...TOP }];
    const { policy } = extending({ detect: EMAILS }, { fields: [SPARE], detect: ips });
    expect(got({ a: `${A} 203.0.113.9` }, policy).a).toBe('*** 203.0.113.9');
    expect(policy.version).not.toBe(compiled({ fields: [SPARE], detect: [...EMAILS, ...ips] }).version);
  });
});

describe('trim', () => {
  const TRIM = { path: '$..a', trim: true };

  test('acts on text, attributes and lists, but not between the pieces of mixed content', () => {
    expect(got({ a: [' x\n', 1], b: ' x' }, [TRIM])).toEqual({ a: ['x', 1], b: ' x' });
    expect(got('<r a=" x "><a>x <b/> y</a></r>', [TRIM])).toBe('<r a="x"><a>x <b/> y</a></r>');
    expect(got({ a: ' x' }, [TRIM, { ...TRIM, trim: false }])).toEqual({ a: ' x' });
  });

  test('comes before masks, as far as they reach, and detectors', () => {
    const { a, A } = got({ a: 'x1', A: { b: '  x1\n' } }, [hide('$.a', 'hash', { trim: true })]);
    expect(A.b).toBe(a);
    expect(got({ a: '  to ana@example.com. ' }, { fields: [TRIM], detect: EMAILS }).a).toBe('to ***.');
  });
});

test.each([
  [{ name: 'a' }, /name: is only for a rule that hides/],
  [{ name: 'a', sensitivity: 'public' }, /name: is only for a rule that hides/],
  [{ name: '$.a', ...TOP }, /is a path/],
  [{ name: 'a', path: '$.a', ...TOP }, /either "path" or "name"/],
  [{ name: 'a', rename: 'b', ...TOP }, /rename: needs a "path"/],
  [{ name: 'a', detect: false, ...TOP }, /detect: needs a "path"/],
  [{ path: '$.a', copies: true }, /copies: is only for a rule that hides/],
  [{ path: '$.a', names: true }, /names: is only for a rule that masks/],
  [{ path: '$.a', only: 'a' }, /only: is only for a rule that masks/],
  [hide('$.a', 'drop', { only: 'a' }), /takes the whole field/],
  [hide('$.a', 'hash', { only: '(?=a)' }), /only: /],
  [hide('$.a', 'hash', { only: '(?P<value>a)+' }), /repeated group/],
  [hide('$.a', 'hash', { only: 'a', names: true }), /cannot stand beside "only"/],
  [hide('$.a', 'hash', { reveal: true }), /encrypt or scramble/],
  [hide('$.a', 'encrypt', { reveal: true, copies: true }), /cannot stand beside "reveal"/],
])('%j is refused', (rule, message) => {
  expect(failureOf(() => compiled([rule]))).toMatchObject({
    code: 'invalid_policy',
    message: expect.stringMatching(message),
  });
});

test('a key that says the default changes no version, and any other does', () => {
  const versionWith = (keys) => compiled([hide('$..["a"]', 'encrypt', keys)]).version;
  expect(versionWith({ reveal: false, copies: false, names: false, detect: true })).toBe(versionWith({}));
  const keys = [
    {},
    { reveal: true },
    { only: 'a' },
    { copies: true },
    { names: true },
    { trim: true },
    { path: undefined, name: 'a' },
  ];
  expect(new Set(keys.map(versionWith)).size).toBe(keys.length);
});
