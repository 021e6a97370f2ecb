import { describe, expect, test } from 'vitest';
import { decode, encode } from '../../lib/formats/convert.ts';
import { compilePolicy } from '../../lib/policy/compile.ts';
import { nameOf } from '../../lib/tree/name.ts';
import { MapNode } from '../../lib/tree/nodes.ts';
import { everythingSaidBy, failureOf } from '../support/errors.ts';
import { allowing, hide, seen, view, X, XSI } from './views.ts';

const CARD = '4111111111111111';
const CARDS = { detect: [{ type: 'card', sensitivity: 'restricted' }] };

describe('masks on structure', () => {
  test('drop and null act on the whole', () => {
    const xml = '<r><a k="1"><b>2</b></a><c>3</c></r>';
    expect(view(xml, [hide('$.r.a', 'drop')])).toBe('<r><c>3</c></r>');
    expect(seen(xml, [hide('$.r.a', 'null')])).toEqual({ r: { a: null, c: '3' } });
    expect(seen({ a: [1, { b: 2 }] }, [hide('$.a', 'null')])).toEqual({ a: null });
  });

  test('drop wins, then null', () => {
    expect(seen({ a: 1, b: 2 }, [hide('$.*'), hide('$.*', 'null'), hide('$.a', 'drop')])).toEqual({ b: null });
    expect(seen({ a: { b: 1, c: 2 } }, [hide('$.a'), hide('$.a.b', 'drop')])).toEqual({ a: { c: X } });
  });

  test('a rule that the reader may see past has no say in the mask', () => {
    const rules = [{ path: '$.n', sensitivity: 'internal', mask: 'drop' }, hide('$.n', 'partial')];
    expect(seen({ n: '12345678' }, rules, { sensitivity: 'internal' })).toEqual({ n: '****5678' });
  });

  test('dropping the root leaves nothing, in any format', () => {
    expect(view({ a: 1 }, [hide('$', 'drop')], { to: 'xml' })).toBe('');
    expect(view('<!--c--><a>1</a>', { comments: 'keep', fields: [hide('$.a', 'drop')] })).toBe('');
  });

  test('an element that loses its children is an empty object, not blank text or null', () => {
    expect(seen('<r>\n  <a>1</a>\n</r>', [hide('$.r.a', 'drop')])).toEqual({ r: {} });
    expect(seen(`<r ${XSI} xsi:nil="true"><a>1</a></r>`, [hide('$.r.a', 'drop')])).toEqual({ r: {} });
    expect(view('<r>\n  <a>1</a>\n  <b/>\n</r>', [hide('$.r.a', 'drop')])).toBe('<r>\n  <b/>\n</r>');
  });

  test('declarations, xsi:type, xsi:nil and blank space are not values', () => {
    const xml = `<r xmlns="urn:r" ${XSI} xsi:type="T" xsi:schemaLocation="s">\n<a xsi:nil="true"/>\n<b k="1"/><c/></r>`;
    const expected = `<r xmlns="urn:r" ${XSI} xsi:type="T" xsi:schemaLocation="***">\n<a xsi:nil="true"/>\n<b k="***"/><c>***</c></r>`;
    expect(view(xml, [hide('$')])).toBe(expected);
    expect(view(xml, { unclassified: 'restricted' })).toBe(expected);
    expect(view(xml, [hide('$..type', 'drop')])).toBe(xml);
  });

  test('an xsi:nil that is no boolean is a value', () => {
    expect(seen({ a: { '@xsi:nil': 's' }, b: { '@xsi:nil': 'false' } }, [hide('$')])).toEqual({
      a: { '@xsi:nil': X },
      b: { '@xsi:nil': 'false' },
    });
    expect(view(`<a ${XSI} xsi:nil="s"/>`, [hide('$.a')])).toBe(`<a ${XSI} xsi:nil="***"/>`);
  });

  test('a rule that spells out xsi:type reaches it', () => {
    expect(seen(`<r ${XSI} xsi:type="T" k="1"/>`, [hide("$..['@xsi:type']", 'drop')])).toEqual({ r: { '@k': '1' } });
  });

  test('JSON cannot smuggle a structure or a number under the name of a declaration', () => {
    const input = { '@xmlns': { a: 's' }, '@xmlns:n': 5, '@xsi:type': ['s'] };
    expect(seen(input, [hide('$')])).toEqual({ '@xmlns': { a: X }, '@xmlns:n': X, '@xsi:type': [X] });
  });

  test('nor can XML, under a name that only looks like one', () => {
    const xml = '<r xmlns_x003A_a="1" xmlns:xsi="urn:other" xsi:type="2"><_x0040_xmlns>3</_x0040_xmlns></r>';
    expect(view(xml, [hide('$')])).toBe(xml.replace(/(?<=[">])\d/g, X));
  });

  test('text is one value, however it is cut up', () => {
    const xml = '<n>4111 11<!--x-->11 <![CDATA[1111]]><?p?> &#49;111</n>';
    expect(view(xml, [hide('$.n', 'partial')])).toBe('<n>**** **** **** 1111</n>');
    expect(view(xml, CARDS)).toBe('<n>***</n>');
    expect(view(`<p>a 41111111<!---->11111111 b<i/> <i/></p>`, CARDS)).toBe('<p>a *** b<i/> <i/></p>');
  });

  test('every member of a repeated name is hidden', () => {
    expect(view('{"a":1,"b":2,"a":3}', [hide('$.a')], { json: { allowDuplicateNames: true } })).toBe(
      '{"a":"***","b":2,"a":"***"}',
    );
  });

  test('what a DTD adds is hidden like the rest', () => {
    const xml = '<!DOCTYPE r [<!ENTITY e "<pin>1</pin>"><!ATTLIST r pin CDATA "2">]><r>&e;</r>';
    expect(view(xml, [hide('$..pin')])).toBe('<r pin="***"><pin>***</pin></r>');
  });
});

describe('allow-lists', () => {
  test('a name releases a value, a list of values or the text, and ..* all beneath', () => {
    const input = { a: [1, [2], { k: 3 }], b: { '@k': 1, '#text': 2 }, c: { d: [{ e: 1 }] } };
    const expected = { a: [1, [2], { k: X }], b: { '@k': X, '#text': 2 }, c: input.c };
    expect(seen(input, allowing('$.a', '$.b', '$.c..*'))).toEqual(expected);
    expect(view('<p>a<b>c</b></p>', allowing('$.p'))).toBe('<p>a<b>***</b></p>');
  });

  test('`..*` releases what is beneath a name, and not a bare value', () => {
    expect(view('<r><a>3</a></r>', allowing('$.r.a..*'))).toBe('<r><a>***</a></r>');
    expect(view('<r><a>3</a></r>', allowing('$.r.a', '$.r.a..*'))).toBe('<r><a>3</a></r>');
  });

  test('a rule at `unclassified` wins over a broad release, under any spelling and beneath', () => {
    const policy = { unclassified: 'restricted', fields: [{ path: '$..*', sensitivity: 'public' }, hide('$..ssn')] };
    expect(seen({ SSN: 1, x: { ssn: { n: 2 } }, y: 3 }, policy)).toEqual({ SSN: X, x: { ssn: { n: X } }, y: 3 });
    expect(view('<r><ssn k="1">a</ssn></r>', policy)).toBe('<r><ssn k="***">***</ssn></r>');
  });

  test('its wide matches can drop, but show no more than `unclassified` does', () => {
    const policy = { unclassified: 'restricted', fields: [hide('$..addr', 'drop'), hide('$..n', 'partial')] };
    const input = { Addr: { 'ana@example.com': 1 }, n: '12345678', N: '12345678', x: { n: { k: '12345678' } } };
    expect(seen(input, policy)).toEqual({ n: '****5678', N: X, x: { n: { k: X } } });
  });

  test('a rule at or below `unclassified` gives its own level and mask', () => {
    const policy = { unclassified: 'confidential', fields: [{ path: '$.e', sensitivity: 'internal', mask: 'email' }] };
    const input = { e: 'ana@example.com', E: 'ana@example.com' };
    expect(seen(input, policy)).toEqual({ e: 'a***@example.com', E: X });
    expect(seen(input, policy, { sensitivity: 'internal' })).toEqual({ e: input.e, E: X });
    expect(seen(input, policy, { sensitivity: 'confidential' })).toEqual(input);
  });
});

describe('detectors', () => {
  test('they look at text, attributes and numbers that no path names', () => {
    expect(view(`<r k="${CARD}"><a>${CARD}</a></r>`, CARDS)).toBe('<r k="***"><a>***</a></r>');
    expect(view(`[${CARD}]`, CARDS)).toBe('["***"]');
    expect(view(`[${CARD}]`, CARDS, { sensitivity: 'restricted' })).toBe(`[${CARD}]`);
  });

  test("a rule's mask cannot show what a detector hides", () => {
    expect(seen({ n: CARD }, { ...CARDS, fields: [hide('$.n', 'partial')] })).toEqual({ n: X });
  });

  test('nor can a hash that is for readers further below, while one of the same level still joins', () => {
    const hashed = (sensitivity) => {
      const definition = { version: 1, ...CARDS, fields: [{ path: '$', sensitivity, mask: 'hash' }] };
      return compilePolicy(definition, { secret: 's'.repeat(32) }).apply(decode(CARD), { tenant: 'acme' }).text;
    };
    expect(hashed('internal')).toBe(X);
    expect(hashed('restricted')).toMatch(/^[\da-f]{32}$/);
  });

  test('neighbouring texts in #content are read as one', () => {
    const content = ['a 4111 1111 ', null, 1111, ' 1111 b', { i: 1 }, '4111 1111', { i: 2 }, '1111 1111'];
    expect(view({ p: { '#content': content } }, CARDS, { to: 'xml' })).toBe(
      '<p>a ********* b<i>1</i>4111 1111<i>2</i>1111 1111</p>',
    );
    const partial = { detect: [{ type: 'card', sensitivity: 'internal', mask: 'partial' }] };
    expect(seen({ '#content': ['a ', CARD] }, partial)['#content']).toEqual(['a ', '************1111']);
  });
});

describe('comments, instructions and DOCTYPE', () => {
  const xml = '<!--a--><?p a?><r><far><!--b--><x>1<!--c-->2</x></far><pin>1<!--d--></pin></r><!--e-->';

  test.each([
    ['a rule', [hide('$.r.nothing')]],
    ['access', [{ path: '$.nothing', access: 'write-only' }]],
    ['a detector', CARDS],
  ])('go everywhere when %s could hide something', (_, policy) => {
    expect(view(xml, policy)).toBe('<r><far><x>12</x></far><pin>1</pin></r>');
  });

  test('stay for a reader from whom nothing is hidden, or on request', () => {
    expect(view(xml, [hide('$..pin')], { sensitivity: 'restricted' })).toBe(xml);
    expect(view(xml, { comments: 'keep', fields: [hide('$..pin')] })).toBe(xml.replace('<pin>1', '<pin>***'));
  });

  test('go from XML that is nested in a map, though no rule reaches it', () => {
    const tree = new MapNode([nameOf('a')], [new MapNode([nameOf('b')], [decode('<r><!--x--></r>')])]);
    const policy = compilePolicy({ version: 1, fields: [hide('$.pin')] });
    expect(encode(policy.apply(tree), { to: 'xml' }).toString()).not.toContain('<!--');
  });

  test('a DOCTYPE stays, unless its ids could be what is hidden', () => {
    const typed = `<!DOCTYPE r SYSTEM "${CARD}"><r/>`;
    expect(view(typed, [hide('$..pin')])).toContain(CARD);
    expect(view(typed, CARDS)).toBe('<r/>');
    expect(view(typed, allowing('$.r'))).toBe('<r/>');
  });
});

describe('embedded documents', () => {
  const json = { path: '$..raw', embedded: 'json' };
  const inner = { path: '$..x', xml: 'inner' };

  test('paths go on inside text, attributes and the text beside attributes', () => {
    const xml = `<r raw='{"pin":1}'><RAW k="1">{ "pin"<!---->: 2 }</RAW></r>`;
    expect(seen(xml, [json, hide('$.r.raw.pin')]).r).toEqual({
      '@raw': '{"pin":"***"}',
      RAW: { '@k': '1', '#text': '{"pin":"***"}' },
    });
  });

  test('documents nest, and JSON that was encoded twice is opened twice', () => {
    const rules = [json, { path: '$..doc', embedded: 'xml' }, hide('$..pin')];
    expect(seen({ raw: '{"doc":"<a><!--1--><pin>1</pin></a>"}' }, rules).raw).toBe('{"doc":"<a><pin>***</pin></a>"}');
    expect(seen({ raw: JSON.stringify('{"pin":1}') }, rules).raw).toBe(JSON.stringify('{"pin":"***"}'));
    expect(seen({ raw: '[ "a", "{" ]', b: { raw: '"a"' } }, rules)).toEqual({ raw: '["a","{"]', b: { raw: '"a"' } });
  });

  test('XML keeps its declaration only if it had one', () => {
    const { a, b } = seen({ a: '<?xml version="1.0"?><r/>', b: '<r/>' }, [{ path: '$.*', embedded: 'xml' }]);
    expect([a.startsWith('<?xml'), b]).toEqual([true, '<r/>']);
  });

  test('filters, indexes, detectors, select and required see inside', () => {
    const input = { raw: `{"kind":"ssn","n":${CARD}}`, v: 1 };
    expect(seen(input, [json, hide("$[?@.raw.kind=='ssn'].v")]).v).toBe(X);
    expect(seen(input, { ...CARDS, fields: [json] }).raw).toBe('{"kind":"ssn","n":"***"}');
    expect(seen(input, [json, { path: '$.raw.kind', required: true }], { select: 'raw/kind' })).toEqual({
      raw: '{"kind":"ssn"}',
    });
    const policy = allowing('$.raw[0]');
    expect(seen({ raw: '[1,2]' }, { ...policy, fields: [json, ...policy.fields] }).raw).toBe('[1,"***"]');
  });

  test('a text that a rule hides stays hidden whole, unless that very rule opens it', () => {
    const input = { a: { raw: '{"ana@example.com":12345678}' } };
    for (const mask of ['redact', 'partial', 'hash']) {
      for (const path of ['$.a', '$.a.raw']) expect(seen(input, [json, hide(path, mask)]).a.raw).toBe(X);
    }
    const released = allowing('$..*');
    expect(seen(input, { ...released, fields: [...released.fields, json, hide('$.a')] }).a.raw).toBe(X);
    const both = hide('$.a.raw', 'partial', { embedded: 'json' });
    expect(seen(input, [both]).a.raw).toBe('{"ana@example.com":"****5678"}');
    expect(seen(input, [both, hide('$.a')]).a.raw).toBe(X);
    expect(view({ x: '<ana/>' }, [inner, hide('$.x')], { to: 'xml' })).toBe('<x>***</x>');
  });

  test.each([
    [{ type: 'ssn' }, '{"ssn":123456789,"n":1}', '{"ssn":"***","n":1}'],
    [{ type: 'ssn' }, '{"id":"123456789","b":true,"ssn":"123456789"}', '{"id":"***","b":true,"ssn":"***"}'],
    [{ type: 'ssn' }, '{"ssn":"no. 123456789"}', X],
    [{ type: 'email' }, '{"ana@example.com":1}', X],
    [{ type: 'email' }, '{"ana@example.com":"ana@example.com"}', X],
    [{ type: 'email', mask: 'null' }, '{"ana@example.com":1}', null],
    [{ type: 'email', mask: 'drop' }, '{"ana@example.com":1}', undefined],
    [{ type: 'email' }, '["a\\nb@example.com","jos\\u00e9@example.com","\\n@a.bc"]', '["a\\n***","***","\\n@a.bc"]'],
    [{ pattern: '"pin": "\\d+"' }, '{"pin": "1234"}', X],
    [{ pattern: 'key=\\S+' }, '{"a":"key=1","b":2}', '{"a":"***","b":2}'],
  ])('the detector %j reads all of the text %s', (detector, raw, hidden) => {
    expect(seen({ raw }, { fields: [json], detect: [{ ...detector, sensitivity: 'internal' }] }).raw).toBe(hidden);
  });

  test('a label in embedded XML counts too, and a rule on the labelled value still acts', () => {
    const detect = [{ type: 'ssn', sensitivity: 'internal' }];
    const fields = [{ path: '$.doc', embedded: 'xml' }];
    const input = { doc: '<r><ssn> 123456789 </ssn><n>1</n></r>' };
    expect(seen(input, { fields, detect }).doc).toBe('<r><ssn> *** </ssn><n>1</n></r>');
    expect(seen(input, { fields: [...fields, hide('$..ssn', 'drop')], detect }).doc).toBe('<r><n>1</n></r>');
  });

  test('a pointer ends at the text, or at a parent that is dropped', () => {
    const pointerOf = (input, ...rules) => failureOf(() => view(input, [json, ...rules])).pointer;
    expect(pointerOf({ raw: '{"ana":{"n":"x"}}' }, { path: '$..n', type: 'number' })).toBe('/raw');
    expect(pointerOf({ raw: '{"ana":{"raw":"{"}}' })).toBe('/raw');
    expect(pointerOf({ a: { ana: { raw: '{' } } }, hide('$.a', 'drop'))).toBe('/a');
    expect(pointerOf({ a: { raw: '1' }, b: [{ raw: '1' }, { raw: '{' }] }, hide('$.a', 'drop'))).toBe('/b/1/raw');
  });

  test('what does not parse is an error with a pointer and no value, even where it would be dropped', () => {
    const error = failureOf(() => view({ a: [{ raw: '{hunter2' }] }, [json, hide('$..raw', 'drop')]));
    expect(error).toMatchObject({ code: 'syntax', pointer: '/a/0/raw' });
    expect(error.offset).toBeUndefined();
    expect(everythingSaidBy(error)).not.toContain('hunter2');
  });

  test('null, numbers and empty text hold no document', () => {
    expect(seen({ raw: [null, 1, ''] }, [json])).toEqual({ raw: [null, 1, ''] });
  });

  test('a small document cannot expand to a large one', () => {
    const bomb = `<!DOCTYPE a [<!ENTITY a "${'x'.repeat(100)}"><!ENTITY b "${'&a;'.repeat(20)}">]><a>${'&b;'.repeat(20)}</a>`;
    expect(failureOf(() => view({ doc: bomb }, [{ path: '$.doc', embedded: 'xml' }])).code).toBe('limit');
  });

  test('paths go inside inner XML, which may use the namespaces around it', () => {
    const input = { p: { '@xmlns:q': 'urn:m', x: 'a <q:pin>1</q:pin><!--1-->' } };
    const policy = { namespaces: { m: 'urn:m' }, fields: [inner, hide("$.p.x['m:pin']")] };
    expect(view(input, policy, { to: 'xml' })).toMatch(
      /^<p xmlns:q="urn:m"><x>a <q:pin[^>]*>\*\*\*<\/q:pin><\/x><\/p>$/,
    );
    expect(failureOf(() => view({ x: '<a>' }, [inner]))).toMatchObject({ code: 'unencodable', pointer: '/x' });
  });

  test('a mask cannot become markup', () => {
    const rules = [inner, hide('$.x', { type: 'redact', with: '<gone>' })];
    expect(view({ x: 'a' }, rules, { to: 'xml' })).toBe('<x>&lt;gone&gt;</x>');
  });
});

describe('required', () => {
  test('it is judged on the input, whoever reads', () => {
    const rules = [hide('$.a', 'drop'), hide('$.a.taxId', 'redact', { required: true })];
    expect(seen({ a: { TAX_ID: null } }, rules)).toEqual({});
    const error = failureOf(() => view({ a: {} }, rules, { sensitivity: 'restricted' }));
    expect(error).toMatchObject({ code: 'missing_field', message: expect.stringContaining('$.a.taxId') });
  });

  test('each of several paths must match', () => {
    const rules = [{ path: ['$.a', '$.b'], required: true }];
    expect(seen({ a: 1, b: 1 }, rules)).toEqual({ a: 1, b: 1 });
    expect(() => seen({ b: 1 }, rules)).toThrow('nothing matches the required path $.a');
  });
});
