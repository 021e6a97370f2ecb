import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { needsSecret, resolvePolicy } from '../../../lib/policy/definition/resolve.ts';
import { resolveRuleOptions } from '../../../lib/policy/definition/rules.ts';
import { scaleCount } from '../../support/scale.ts';
import { failureOf } from './failure.ts';

const resolve = (yaml) => resolvePolicy(`version: 1\n${yaml}`);
const ruleOf = (keys) => resolve(`fields: [{ path: $.a, ${keys} }]`).rules[0];

describe('what a policy means', () => {
  test('only the version is required', () => {
    expect(resolvePolicy({ version: 1 })).toMatchObject({
      levels: ['public', 'internal', 'confidential', 'restricted'],
      unclassified: 0,
      keepComments: false,
      rules: [],
      sources: [],
      senders: undefined,
    });
  });

  test.each([
    ['', { type: 'redact', with: '***' }],
    ['mask: partial', { type: 'partial', keepFirst: 0, keepLast: 4, char: '*' }],
    ['mask: { type: partial, keepLast: 0, char: 🙈 }', { type: 'partial', keepFirst: 0, keepLast: 0, char: '🙈' }],
    ['mask: date', { type: 'date', to: 'year' }],
    ['mask: null', { type: 'null' }],
    ['mask: { type: null }', { type: 'null' }],
    ["mask: { type: redact, with: '' }", { type: 'redact', with: '' }],
  ])('a mask gets its defaults: %s', (keys, mask) => {
    expect(ruleOf(`sensitivity: confidential, ${keys}`).classification).toEqual({ level: 2, mask });
  });

  test('the other keys of a rule', () => {
    expect(ruleOf('omit: null, rename: a>b, translate: status, case: strict')).toMatchObject({
      omit: 'null',
      rename: ['a', 'b'],
      translate: 'status.',
      strictCase: true,
      classification: undefined,
    });
    expect([ruleOf('translate: true').translate, ruleOf('translate: false').translate]).toEqual(['', undefined]);
  });

  test('a rule without a path', () => {
    expect(resolveRuleOptions({ sensitivity: 'high', mask: 'drop' }, ['low', 'high']).classification).toEqual({
      level: 1,
      mask: { type: 'drop' },
    });
    expect(failureOf(() => resolveRuleOptions({ renam: 'a' })).hint).toBe('did you mean "rename"?');
  });

  test('needsSecret looks at rules and detectors', () => {
    expect(needsSecret(resolve('fields: [{ path: $.a, sensitivity: internal, mask: hash }]'))).toBe(true);
    expect(needsSecret(resolve('detect: [{ type: ip, sensitivity: internal, mask: hash }]'))).toBe(true);
    expect(needsSecret(resolve('fields: [{ path: $.a, list: true }]'))).toBe(false);
  });

  test("changing the caller's object later changes nothing", () => {
    const definition = { version: 1, levels: ['a', 'b'], outputs: { o: { json: { indent: 2 } } } };
    const policy = resolvePolicy(definition);
    definition.levels.reverse();
    definition.outputs.o.json.indent = 4;
    expect([policy.levels, policy.outputs.get('o')]).toEqual([['a', 'b'], { json: { indent: 2 } }]);
  });
});

describe('YAML', () => {
  test.each(['', '%YAML 1.1\n---\n'])('"no" is Norwegian, and keys stay as spelled, after %j', (head) => {
    const policy = resolvePolicy(
      `${head}version: 1\ndefaultLocale: no\nmessages: { no: { 007: a, 1.50: b, true: yes, null: off, s: { x: y } } }`,
    );
    expect(policy.defaultLocale).toBe('no');
    expect(Object.fromEntries(policy.messages.get('no'))).toEqual({
      '007': 'a',
      '1.50': 'b',
      true: 'yes',
      null: 'off',
      's.x': 'y',
    });
  });

  test('JSON may be indented with tabs', () => {
    const text = JSON.stringify({ version: 1, roles: { a: 'public' }, fields: [{ path: '$.a' }] }, null, '\t');
    expect(resolvePolicy(text).roles.get('a')).toBe('public');
  });

  test('one anchor may serve many rules', () => {
    const rules = '  - { path: $.b, sensitivity: internal, mask: *m }\n'.repeat(500);
    const policy = resolve(`fields:\n  - { path: $.a, sensitivity: internal, mask: &m { type: drop } }\n${rules}`);
    expect(policy.rules[500].classification.mask).toEqual({ type: 'drop' });
  });

  test('aliases cannot multiply without bound', () => {
    const lines = Array.from({ length: 12 }, (_, n) => `a${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`);
    expect(failureOf(() => resolve(`a0: &a0 x\n${lines.join('\n')}`)).message).toMatch(/more than 1000000 values/);
  });

  test('nesting cannot overflow the stack', () => {
    expect(failureOf(() => resolve(`fields: ${'['.repeat(9000)}${']'.repeat(9000)}`)).code).toBe('invalid_policy');
  });

  test("names of Object's own are names like any other", () => {
    const policy = resolve(
      'roles: { constructor: internal, toString: public }\nmessages: { en: { constructor: { prototype: x } } }\n' +
        'outputs: { constructor: { role: toString } }',
    );
    expect([...policy.roles.keys()]).toEqual(['constructor', 'toString']);
    expect(policy.messages.get('en').get('constructor.prototype')).toBe('x');
    expect(policy.outputs.get('constructor')).toEqual({ role: 'toString' });
  });
});

describe('errors', () => {
  test('give the line, the column, the key and the nearest word', () => {
    const text = '\ufeffversion: 1\r\nfields:\r\n  - { path: $.😀, sensitivty: internal }\r\n';
    expect(failureOf(() => resolvePolicy(text))).toMatchObject({
      code: 'invalid_policy',
      message: 'fields[0].sensitivty: unknown key "sensitivty"',
      line: 3,
      column: 18,
      hint: 'did you mean "sensitivity"?',
    });
  });

  const rule = (keys) => `fields: [{ path: $.a, ${keys} }]`;
  const masked = (mask) => rule(`sensitivity: internal, mask: ${mask}`);
  const output = (keys) => `roles: { support: public }\noutputs: { o: { ${keys} } }`;
  test.each([
    ['feilds: []', 'feilds: unknown key', '"fields"'],
    ['constructor: {}', 'constructor: unknown key'],
    ['fields: [{ pth: $.a }]', 'fields[0].pth: unknown key', '"path"'],
    ['fields: [{ list: true }]', 'fields[0].path: is missing'],
    ['fields: [{ path: [] }]', 'fields[0].path: cannot be empty'],
    ['fields: [{ path: [$.a, 1] }]', 'fields[0].path[1]: must be text'],
    ['fields: { path: $.a }', 'fields: must be a list'],
    [rule('sensitivity: confidental'), 'unknown level "confidental"', '"confidential"'],
    [rule('sensitivity: null'), 'sensitivity: must be text'],
    [rule('mask: drop'), 'a mask needs a sensitivity'],
    [rule('mask: null'), 'a mask needs a sensitivity'],
    [rule('access: writeonly'), 'unknown value', '"write-only"'],
    [rule('required: yes'), 'must be true or false'],
    [rule('rename: a>>b'), 'names joined by ">"'],
    [rule('omit: 0'), 'must be one of null, empty, zero'],
    [masked('hsh'), 'mask: unknown value', '"hash"'],
    [masked('bucket'), 'a bucket needs a size'],
    [masked('{ type: bucket }'), 'mask.size: is missing'],
    [masked('{ type: bucket, size: 0 }'), 'must be above 0'],
    [masked('{ type: bucket, size: .inf }'), 'must be a number'],
    [masked('{ type: partal }'), 'mask.type: unknown value', '"partial"'],
    [masked('{ keepLast: 2 }'), 'mask.type: is missing'],
    [masked('{ type: partial, keeplast: 2 }'), 'unknown key', '"keepLast"'],
    [masked('{ type: partial, keepLast: -1 }'), 'cannot be negative'],
    [masked('{ type: partial, keepLast: 1.5 }'), 'must be a whole number'],
    [masked("{ type: partial, char: '' }"), 'one character'],
    [masked('{ type: redact, with: *** }'), 'alias has no anchor', 'quotes'],
    [rule('format: { type: money }'), 'format.type: unknown value', 'currency'],
    [rule('format: { type: currency }'), 'either "currency" or "currencyFrom"'],
    [rule('format: { type: currency, currency: EURO }'), 'Invalid currency code'],
    [rule('format: { type: date, datestyle: long }'), 'unknown key', '"dateStyle"'],
    [rule('format: { type: date, dateStyle: long, year: numeric }'), 'fields[0].format: '],
    [rule('format: { type: number, maximumFractionDigits: 101 }'), 'at most 100'],
    ['detect: [{ type: card }]', 'detect[0].sensitivity: is missing'],
    ['detect: [{ type: crad, sensitivity: internal }]', 'unknown value', '"card"'],
    ['detect: [{ sensitivity: internal }]', 'either "type" or "pattern"'],
    ['detect: [{ type: ip, pattern: a, sensitivity: internal }]', 'either "type" or "pattern"'],
    ["detect: [{ pattern: '(?=a)', sensitivity: internal }]", 'detect[0].pattern: ', 'RE2'],
    ['levels: [a, b, a]', 'levels[2]: this level is there twice'],
    ['roles: { a: secret }', 'roles.a: unknown level'],
    ['roles: { __proto__: restricted }', 'roles.__proto__: cannot be a key'],
    ['namespaces: { "a:b": urn:x }', 'is not an XML prefix'],
    ['defaultLocale: not a tag', 'is not a language tag'],
    ['messages: { de: { a: 1 } }', 'messages.de.a: must be text', 'quotes'],
    ['messages: { de: { a.b: x, a: { b: y } } }', 'there twice'],
    ['messages: { de_CH: { a: x }, de-CH: { a: y } }', 'there twice'],
    ['messages: &m { de: *m }', 'holds itself'],
    [output('role: suport'), 'unknown role', '"support"'],
    [output('role: constructor'), 'unknown role'],
    [output('sensitivity: top'), 'unknown level'],
    [output('to: yaml'), 'to: unknown value'],
    [output('locale: "?"'), 'outputs.o.locale: '],
    [output('timeZone: Mars/Olympus'), 'time zone is unknown'],
    [output('json: { indnt: 2 }'), 'unknown key', '"indent"'],
    [output('json: { canonical: true, indent: 2 }'), 'cannot go with'],
    [output('xml: { root: "a b" }'), 'an XML name'],
    [output('queue: "arn:aws:sqs:eu-west-1:1:q"'), "a queue's name or URL"],
    [output('queue: q, s3: "s3://bucket/"'), 'either "queue" or "s3"'],
    [output('s3: "s3://bucket/a/../b"'), 's3://bucket/prefix/'],
    ['outputs: { "a,b": {} }', 'must be a name of 1 to 64'],
    ['sources: [bucket]', 'sources[0]: must be like s3://'],
    ['senders: [123456789012]', 'must be text', 'quotes'],
    ['extends: base.yaml', 'needs the policy to be a file', 'loadPolicy'],
    ['fields: []\nfields: []', 'this key is there twice'],
    ['---\nversion: 1', 'one YAML document'],
    ['records: !secret a', 'not valid YAML'],
    ['fields: [{ path: $.a[*].b }]', 'not valid YAML', 'quotes'],
  ])('%j', (yaml, message, hint = '') => {
    const failure = failureOf(() => resolve(yaml));
    expect(failure.code).toBe('invalid_policy');
    expect(failure.message).toContain(message);
    expect(failure.hint ?? '').toContain(hint);
    expect(failure.line).toBeGreaterThan(1);
  });

  test.each([
    ['', 'the policy is empty'],
    ['policy.yaml', 'a policy must be a map'],
    [undefined, 'a policy must be a map'],
    [{}, 'version: is missing'],
    [{ version: '1' }, 'version: must be 1'],
    [{ version: 1, roles: new Map() }, 'roles: must be plain data'],
    [{ version: 1, records: '\ud800' }, 'lone surrogate'],
  ])('%j', (definition, message) => {
    expect(failureOf(() => resolvePolicy(definition)).message).toContain(message);
  });

  test('any value anywhere gives a policy or invalid_policy', async () => {
    const shapes = [
      (value) => ({ fields: [{ path: '$.a', sensitivity: 'internal', mask: value }] }),
      (value) => ({ fields: [{ path: '$.a', sensitivity: 'internal', mask: { type: value } }] }),
      (value) => ({ fields: [{ path: '$.a', format: { type: value } }] }),
      (value) => ({ fields: [{ path: value, translate: value, omit: value }] }),
      (value) => ({ outputs: { o: { xml: { namespaces: value, indent: value } } } }),
      ...['messages', 'roles', 'detect', 'outputs', 'levels'].map((key) => (value) => ({ [key]: value })),
    ];
    const property = fc.property(fc.constantFrom(...shapes), fc.anything({ maxDepth: 3 }), (shape, value) => {
      try {
        expect(resolvePolicy({ version: 1, ...shape(value) }).version).toMatch(/^[\da-f]{16}$/);
      } catch (error) {
        expect(error.code).toBe('invalid_policy');
      }
    });
    await fc.assert(property, { seed: 4, numRuns: scaleCount(3000) });
  });
});

describe('version', () => {
  const yaml = 'roles: { a: public, b: internal }\nfields: [{ path: $.a, sensitivity: internal }]';

  test('is pinned, since results carry it', () => {
    expect(resolve(yaml).version).toMatchInlineSnapshot(`"f5edc04c26f8d3b7"`);
  });

  test('ignores layout, the order of keys and spelled-out defaults', () => {
    const fields = [{ mask: { type: 'redact', with: '***' }, sensitivity: 'internal', path: ['$.a'] }];
    expect(resolvePolicy({ fields, roles: { b: 'internal', a: 'public' }, version: 1 }).version).toBe(
      resolve(`# a comment\n${yaml}`).version,
    );
  });

  test('changes with every key', () => {
    const additions = [
      '',
      'levels: [public, internal]',
      'unclassified: internal',
      'comments: keep',
      'namespaces: { m: urn:m }',
      'detect: [{ type: ip, sensitivity: internal }]',
      'defaultLocale: en',
      'messages: { en: { place: a } }',
      'messages: { en: { place: b } }',
      'records: $.a',
      'outputs: { o: {} }',
      'sources: ["s3://bucket/"]',
      'senders: []',
    ];
    const texts = [
      ...additions.map((line) => `${yaml}\n${line}`),
      yaml.replace('$.a', '$.b'),
      yaml.replace('b:', 'c:'),
    ];
    expect(new Set(texts.map((text) => resolve(text).version)).size).toBe(texts.length);
  });
});
