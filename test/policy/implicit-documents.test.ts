import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compilePolicy, decode, encode, marshal, transform } from '../../lib/index.ts';
import { engineOf } from '../../lib/policy/engine.ts';
import { stringNode } from '../../lib/tree/build.ts';
import { DeadlineExceededError, runWithDeadline } from '../../lib/tree/deadline.ts';
import { compiled, got, streamed, TOP } from './keys/support.ts';
import { hide } from './views.ts';

const SSN = [hide('$..ssn')];
const json = JSON.stringify;

/** Transforms `input` on the tape and on nodes, asserts that both agree, and returns the output. */
function transformBothWays(input, definition) {
  const policy = compiled(definition);
  const [context, xml] = [{ tenant: 'acme' }, { declaration: false }];
  const output = transform(input, { policy, context, xml }).toString();
  expect(encode(policy.apply(decode(input), context), { xml }).toString()).toBe(output);
  return output;
}

const maskBody = (body, policy = SSN) => JSON.parse(transformBothWays(json({ body }), policy)).body;

describe('a document in a string', () => {
  it.each([
    ['an object', '{ "ssn": 1, "n": 1.50 }', '{"ssn":"***","n":1.50}'],
    ['an array', '[1, {"a": [{"SSN": "x"}]}]', '[1,{"a":[{"SSN":"***"}]}]'],
    ['XML', '<a ssn="1"><ssn>2</ssn><b>3</b></a>', '<a ssn="***"><ssn>***</ssn><b>3</b></a>'],
    ['leading white space', '\n\t {"ssn":1}\r\n', '{"ssn":"***"}'],
    ['a BOM', '\ufeff{"ssn":1}', '{"ssn":"***"}'],
    ['duplicate names', '{"ssn":1,"a":1,"ssn":2,"a":2}', '{"ssn":"***","a":1,"ssn":"***","a":2}'],
    ['an escaped name', '{"\\u0073sn":1}', '{"ssn":"***"}'],
    ['a lone surrogate', '{"ssn":1,"a":"\\ud800"}', '{"ssn":"***","a":"\ufffd"}'],
    ['double encoding', json('{"ssn":1}'), json('{"ssn":"***"}')],
    ['triple encoding of XML', json(json('<ssn>1</ssn>')), json(json('<ssn>***</ssn>'))],
    ['JSON in XML in JSON', json({ a: '<b>{"ssn":1}</b>' }), json({ a: '<b>{"ssn":"***"}</b>' })],
  ])('is masked: %s', (_, body, expected) => expect(maskBody(body)).toBe(expected));

  it('is masked after an indented declaration of another encoding', () => {
    expect(maskBody('\n <?xml version="1.0" encoding="UTF-16"?><ssn>1</ssn>')).toMatch(/\?>\s*<ssn>\*\*\*<\/ssn>$/);
  });

  it('is masked if its first character is escaped', () => {
    expect(transformBothWays('{"a":"\\u003cssn>1\\u003c/ssn>"}', SSN)).toBe('{"a":"<ssn>***</ssn>"}');
  });

  it.each([
    '{ "a": 1.0, "a": "\\u00e9" }',
    "<a b='1'><!-- c --></a>",
    '{"ssn":1',
    '[INFO] ssn]',
    '{ "ssn": null }',
    '"',
  ])('keeps the bytes of %s', (body) => expect(maskBody(body)).toBe(body));

  it.each([
    ['text', '<a>{"ssn":1}</a>'],
    ['text beside an attribute', '<a b="1">{"ssn":1}</a>'],
    ['an attribute', `<a b='{"ssn":1}'/>`],
    ['escaped markup', '<a>&lt;ssn>1&lt;/ssn></a>'],
    ['encoded JSON with escaped braces', String.raw`<a>"\u007b\"ssn\":1\u007d"</a>`],
    ['CDATA', '<a><![CDATA[<ssn>1</ssn>]]></a>'],
    ['indented CDATA', '<a>\n <![CDATA[<ssn>1</ssn>]]>\n</a>'],
    ['several pieces', '<a>{"ss<![CDATA[n":1]]>}</a>'],
    ['text around a comment', '<a>{"ss<!-- c -->n":1}</a>'],
    ['mixed content', '<a><b/>{"ssn":1}</a>'],
  ])('is masked in XML: %s', (_, element) => {
    // The tape skips the second occurrence of a name by a faster loop.
    const output = transformBothWays(`<r><a b="0">0</a><g>${element}${element}</g></r>`, SSN);
    expect(output.match(/\*\*\*/g)).toHaveLength(2);
    expect(output).not.toMatch(/(?:[:>]|&gt;)1/);
  });

  it('is reached by anchored paths, filters, `name`, `names` and `access`', () => {
    const body = json({
      a: 1,
      b: [
        { kind: 'x', v: 2 },
        { kind: 'y', v: 3 },
      ],
      token: 4,
      c: { ana: 5 },
      d: 6,
    });
    const rules = [
      hide('$.body.a'),
      hide("$.body.b[?@.kind == 'x'].v"),
      { name: 'token', ...TOP },
      { path: '$.body.c', names: true, ...TOP },
      { path: '$..d', access: 'write-only' },
    ];
    expect(maskBody(body, rules)).toBe(
      '{"a":"***","b":[{"kind":"x","v":"***"},{"kind":"y","v":3}],"token":"***","c":{"***1":5}}',
    );
  });

  it('is neither opened nor changed by shaping and releasing rules', () => {
    const rules = [...SSN, { path: '$..a', rename: 'b', type: 'string' }];
    expect(maskBody('{ "a": 1 }', rules)).toBe('{ "a": 1 }');
    expect(maskBody('{"a":1,"ssn":2}', rules)).toBe('{"a":1,"ssn":"***"}');
    const allowList = (path) => ({ unclassified: 'restricted', fields: [...SSN, { path, sensitivity: 'public' }] });
    expect(maskBody('{"a":1,"ssn":2}', allowList('$..a'))).toBe('***');
    expect(maskBody('{"a":1,"ssn":2}', allowList('$.body'))).toBe('{"a":1,"ssn":"***"}');
  });

  it('stays hidden whole under a rule that takes the string as a list of one', () => {
    expect(maskBody('[{"ssn":1},2]', [...SSN, hide('$.body[0]')])).toBe('***');
  });

  it('is redacted if the mask of the string would show a part of a hidden value', () => {
    const rules = [...SSN, hide('$.body', { type: 'truncate', keep: 12 })];
    expect(maskBody('{"ssn":"078051120"}', rules)).toBe('***');
    expect(maskBody('{"id":"078051120"}', rules)).toContain('{"id":"0780');
    expect(maskBody('{"ssn":1,"id":2}', [...SSN, { path: '$.body', only: 'id', ...TOP }])).toBe('***');
  });

  it('keeps the hash of the string', () => {
    const rule = hide('$.body', 'hash');
    expect(maskBody('{"ssn":1}', [...SSN, rule])).toBe(maskBody('{"ssn":1}', [rule]));
  });

  it('is masked after `reveal`', () => {
    const token = maskBody('{"ssn":1,"a":2}', [hide('$.body', 'encrypt')]);
    const rules = [...SSN, { path: '$.body', sensitivity: 'internal', mask: 'encrypt', reveal: true }];
    expect(got({ body: token }, rules, { sensitivity: 'internal' })).toEqual({ body: '{"ssn":"***","a":2}' });
  });

  it('fails closed if it exceeds a limit', () => {
    const input = json({ body: `${'['.repeat(20)}{"ssn":1}${']'.repeat(20)}` });
    expect(() => transform(input, { policy: compiled(SSN), limits: { depth: 10 } })).toThrow(
      expect.objectContaining({ code: 'limit', pointer: '/body' }),
    );
    let body = '<ssn>1</ssn>';
    for (let depth = 0; depth < 40; depth++) body = `<a>${body.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</a>`;
    expect(() => maskBody(body)).toThrow(expect.objectContaining({ code: 'limit' }));
  });

  it('observes the deadline while strings fail to parse', () => {
    const input = json(Array(2000).fill('{"}'));
    const policy = compiled(SSN);
    expect(() =>
      runWithDeadline(
        () => 0,
        () => transform(input, { policy }),
      ),
    ).toThrow(DeadlineExceededError);
  });

  it('is masked in streams and by marshal', () => {
    const records = [{ body: '{"ssn":1}' }, { body: '{ "a": 1 }' }];
    const expected = json([{ body: '{"ssn":"***"}' }, records[1]]);
    expect(streamed(json(records), SSN, 7)).toBe(expected);
    expect(marshal(records, { policy: compiled(SSN) }).toString()).toBe(expected);
  });

  it('is masked as under `embedded`', async () => {
    const name = fc.constantFrom('a', 'b', 'ssn');
    const { document } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(1, 'x', null, true),
        tie('document'),
        fc.array(tie('value'), { maxLength: 3 }),
      ),
      document: fc.dictionary(name, tie('value'), { maxKeys: 3 }),
    }));
    const path = fc.constantFrom('$..ssn', '$.body.a', '$..a.b', '$..b[0]', '$..[?@.a == 1].ssn', '$.body.a[*].b');
    const rule = fc.tuple(path, fc.constantFrom('redact', 'drop', 'null', 'hash')).map((args) => hide(...args));
    await fc.assert(
      fc.property(document, fc.array(rule, { minLength: 1, maxLength: 3 }), (value, rules) => {
        expect(maskBody(json(value), rules)).toBe(
          maskBody(json(value), [...rules, { path: '$.body', embedded: 'json' }]),
        );
      }),
      { seed: 25, numRuns: 150 },
    );
  });
});

describe('detectors and a document in a string', () => {
  const detect = ['email', 'card', 'secret'].map((type) => ({ type, ...TOP }));

  it.each([
    ['in place where the text shows the finding', '{ "to": "ana@example.com" }', '{ "to": "***" }'],
    ['behind a JSON escape', '{"to":"ana\\u0040example.com"}', '{"to":"***"}'],
    ['behind a character reference', '<to>ana&#64;example.com</to>', '<to>***</to>'],
    ['a number as a string', '{"n":4111111111111111}', '{"n":"***"}'],
    ['names without a collision', '{"ana@example.com":1,"bo@example.com":2}', '{"***1":1,"***2":2}'],
    ['by a label, beside a rule', '{"ssn":1,"password":"hunter22"}', '{"ssn":"***","password":"***"}'],
    ['the whole for a finding in a comment', '<a><ssn>1</ssn><!-- ana@example.com --></a>', '***'],
  ])('mask %s', (_, body, expected) => expect(maskBody(body, { fields: SSN, detect })).toBe(expected));

  it('drop the whole string', () => {
    const policy = { fields: SSN, detect: [{ type: 'email', mask: 'drop', ...TOP }] };
    expect(maskBody('{"ssn":1,"to":"ana@example.com"}', policy)).toBeUndefined();
  });

  it('honour `detect: false` on the string, and not inside it', () => {
    const body = '{"ssn":1,"to":"ana@example.com"}';
    const exempting = (path) => ({ fields: [...SSN, { path, detect: false }], detect });
    expect(maskBody(body, exempting('$.body'))).toBe('{"ssn":"***","to":"ana@example.com"}');
    expect(maskBody(body, exempting('$..to'))).toBe('{"ssn":"***","to":"***"}');
  });
});

describe('maskDecoded', () => {
  const policy = {
    unclassified: 'internal',
    fields: [
      ...SSN,
      hide('$.a'),
      hide('$.order..pin'),
      hide('$.vault..*'),
      { name: 'token', ...TOP },
      { path: '$..b', rename: 'c' },
    ],
    detect: [{ type: 'email', ...TOP }],
  };
  const getMasker = (context) => engineOf(compiled(policy)).viewersFor(context).maskDecoded;

  it('applies `..` rules, `name` rules and detectors to a tree', () => {
    const tree = decode('{"a":1,"b":2,"ssn":3,"pin":4,"token":5,"to":"ana@example.com"}');
    expect(encode(getMasker()(tree)).toString()).toBe('{"a":1,"b":2,"ssn":"***","pin":"***","token":"***","to":"***"}');
  });

  it('applies them to a string', () => {
    expect(getMasker()(stringNode('to ana@example.com')).text).toBe('to ***');
    expect(getMasker()(stringNode('<a><ssn>1</ssn></a>')).text).toBe('<a><ssn>***</ssn></a>');
  });

  it('is unset for a reader from whom nothing is hidden', () => {
    expect(getMasker({ sensitivity: 'restricted' })).toBeUndefined();
  });
});

describe('`copies` and a document in a string', () => {
  const rules = [{ path: '$..name', copies: true, ...TOP }];

  it('finds copies of a value that is hidden inside the string', () => {
    expect(got({ body: '{"name":"Mira Quill","to":"dear Mira Quill"}', note: 'Mira Quill rang' }, rules)).toEqual({
      body: '{"name":"***","to":"dear ***"}',
      note: '*** rang',
    });
  });

  it.each([
    ['in place', '{ "to": "Mira Quill" }', '{ "to": "***" }'],
    ['behind an escape', '{"to":"dear\\nMira\\tQuill"}', '{"to":"dear\\n***"}'],
    ['in a name', '{"name":"Bo Lind","Mira Quill":1}', '{"name":"***","***1":1}'],
    ['with the whole string if it spans values', '{"name":"Bo Lind","to":["Mira","Quill"]}', '***'],
  ])('redacts a copy %s', (_, body, expected) => expect(got({ name: 'Mira Quill', body }, rules).body).toBe(expected));

  it('keeps the scope of the document beside a rule with `scope: record`', () => {
    const policy = { records: '$.rows', fields: [...rules, { path: '$..id', copies: true, scope: 'record', ...TOP }] };
    const { rows } = got({ rows: [{ body: '{"name":"Mira Quill"}' }, { note: 'Mira Quill' }] }, policy);
    expect(rows[1]).toEqual({ note: '***' });
  });
});

describe('a filter that reads a document in a string', () => {
  const input = json({ events: ['x', 'y'].map((kind) => ({ body: json({ kind, v: 1 }), id: 2 })) });
  const getEvents = (policy) => JSON.parse(transformBothWays(input, policy)).events;

  it('holds in a hiding rule', () => {
    expect(getEvents([hide(["$.events[?@.body.kind == 'x'].id", "$.events[?@.body.kind == 'x'].body.v"])])).toEqual([
      { body: '{"kind":"x","v":"***"}', id: '***' },
      { body: '{"kind":"y","v":1}', id: 2 },
    ]);
  });

  it('hides no less than if the string were plain text', () => {
    expect(getEvents([hide('$.events[?!@.body.kind].id')]).map(({ id }) => id)).toEqual(['***', '***']);
  });

  it('releases nothing', () => {
    const fields = [...SSN, { path: "$.events[?@.body.kind == 'x'].id", sensitivity: 'public' }];
    expect(getEvents({ unclassified: 'restricted', fields }).map(({ id }) => id)).toEqual(['***', '***']);
  });
});

describe('`required` and a document in a string', () => {
  const isMissing = expect.objectContaining({ code: 'missing_field' });

  it('is satisfied inside the string, for every reader', () => {
    const rules = [hide('$..ssn', 'redact', { required: true })];
    expect(got({ body: '{"ssn":1}' }, rules)).toEqual({ body: '{"ssn":"***"}' });
    expect(got({ body: '{"ssn":1}' }, rules, TOP)).toEqual({ body: '{"ssn":1}' });
    expect(() => got({ body: '{"a":1}' }, rules)).toThrow(isMissing);
  });

  it('is not satisfied there for a shaping rule', () => {
    expect(() => got({ body: '{"a":1}' }, [...SSN, { path: '$..a', rename: 'b', required: true }])).toThrow(isMissing);
  });
});

describe('marshal and a document in a string', () => {
  const write = (rules) => marshal({ body: '{"ssn":1}', n: 1 }, { policy: compiled(rules) }).toString();

  it('redacts the string if only the XML spelling of a path reaches into it', () => {
    expect(write([hide('$.root.body.ssn')])).toBe('{"body":"***","n":1}');
    expect(write([hide('$.root.body.other')])).toBe(json({ body: '{"ssn":1}', n: 1 }));
  });

  it('keeps the mask of a rule for the whole string', () => {
    expect(write([hide('$.root.body', 'zero'), hide('$..other')])).toBe('{"body":"","n":1}');
  });
});

it.each(['[1,2]', '[ -1.5e3 , 2]', '[true,1]', '[null,1]'])(
  'an array that starts with a scalar is opened: %s',
  (body) => {
    const policy = compilePolicy({
      version: 1,
      fields: [{ path: '$.body[1]', sensitivity: 'restricted', mask: 'drop' }],
    });
    const expected = `${body.split(',')[0].replaceAll(' ', '')}]`;
    expect(JSON.parse(transform(JSON.stringify({ body }), { policy })).body).toBe(expected);
  },
);
