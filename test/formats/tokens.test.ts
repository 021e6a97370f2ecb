import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  decode,
  encode,
  JsonDecoder,
  JsonEncoder,
  JsonTokenKind,
  TreeshiftError,
  XmlEncoder,
} from '../../lib/index.ts';
import { jsonDocument, mutated, SEEDED } from '../support/arbitraries.ts';
import { convert } from '../support/convert.ts';
import { failureOf } from '../support/errors.ts';
import { eventsOf } from '../support/xml.ts';

function written(encoder, tokens) {
  for (const token of tokens) encoder.writeToken(token);
  return encoder.finish().toString();
}

function tokensOf(input) {
  const decoder = new JsonDecoder(input);
  const tokens = [];
  for (let token = decoder.readToken(); token !== undefined; token = decoder.readToken()) tokens.push(token);
  return tokens;
}

function orCode(run) {
  try {
    return run();
  } catch (error) {
    if (error instanceof TreeshiftError) return { code: error.code };
    throw error;
  }
}

describe('JsonDecoder', () => {
  test('gives each token with its pointer and offset', () => {
    const decoder = new JsonDecoder('{"a/b": [1.10, { }], "c":true} ');
    const seen = [];
    while (decoder.peekKind() !== JsonTokenKind.End) {
      const { kind, value } = decoder.readToken();
      seen.push([kind, value, decoder.pointer, decoder.offset]);
    }
    expect(seen).toEqual([
      ['begin-object', undefined, '', 1],
      ['name', 'a/b', '/a~1b', 7],
      ['begin-array', undefined, '/a~1b', 9],
      ['number', '1.10', '/a~1b/0', 13],
      ['begin-object', undefined, '/a~1b/1', 16],
      ['end-object', undefined, '/a~1b/1', 18],
      ['end-array', undefined, '/a~1b', 19],
      ['name', 'c', '/c', 25],
      ['boolean', true, '/c', 29],
      ['end-object', undefined, '', 30],
    ]);
  });

  test('reads and skips whole values', () => {
    const decoder = new JsonDecoder('{"a":{"x":[1]},"b":[{"y":2},3]}');
    decoder.readToken();
    expect(failureOf(() => decoder.readValue()).code).toBe('invalid_option');
    decoder.skipValue();
    expect(decoder.readToken()).toEqual({ kind: JsonTokenKind.Name, value: 'b' });
    decoder.readToken();
    expect(encode(decoder.readValue()).toString()).toBe('{"y":2}');
    expect(decoder.readValue().text).toBe('3');
    expect(decoder.pointer).toBe('/b/1');
    expect(decoder.peekKind()).toBe(JsonTokenKind.EndArray);
  });

  test.each([
    ['[1,tru]', 2, { code: 'syntax', pointer: '/1', offset: 3 }],
    ['{"a":1,"a":2}', 3, { code: 'duplicate_name', pointer: '/a', offset: 7, column: 8 }],
    ['{"a":[1,2 3]}', 5, { code: 'syntax', pointer: '/a' }],
    ['{"a":1,x}', 3, { code: 'syntax', pointer: '' }],
    ['1 2', 1, { code: 'syntax', offset: 2 }],
  ])('peeks %s as invalid, and then throws why', (input, good, error) => {
    const decoder = new JsonDecoder(input);
    for (let count = 0; count < good; count++) decoder.readToken();
    if (error.code === 'syntax') expect(decoder.peekKind()).toBe(JsonTokenKind.Invalid);
    expect(failureOf(() => decoder.readToken())).toMatchObject(error);
    expect(decoder.peekKind()).toBe(JsonTokenKind.Invalid);
    expect(failureOf(() => decoder.skipValue())).toMatchObject(error);
  });

  test('with the encoder, does what the tree does, on good and bad input', async () => {
    const check = (input) => {
      const byTree = orCode(() => convert(input, { from: 'json' }));
      const byTokens = orCode(() => written(new JsonEncoder(), tokensOf(input)));
      expect(byTokens.code === undefined ? byTokens : 'refused').toBe(byTree.code === undefined ? byTree : 'refused');
    };
    await fc.assert(fc.property(fc.oneof(jsonDocument, mutated(jsonDocument)), check), { ...SEEDED, numRuns: 1000 });
  });
});

describe('JsonEncoder', () => {
  const [begin, name, one, end] = tokensOf('{"a":1}');

  test('takes the writing options, and trees among tokens', () => {
    const encoder = new JsonEncoder({ json: { indent: 1 } });
    for (const token of [begin, name]) encoder.writeToken(token);
    encoder.writeValue(decode('<b>2</b>'));
    expect(written(encoder, [end])).toBe('{\n "a": {\n  "b": "2"\n }\n}');
  });

  test.each([
    ['nothing', []],
    ['an open object', [begin]],
    ['a value without a name', [begin, one, end]],
    ['a name without a value', [begin, name, end]],
    ['a name outside an object', [name]],
    ['the wrong closer', [begin, { kind: 'end-array' }]],
    ['two documents', [one, one]],
    ['a number that is none', [{ kind: 'number', value: '01' }]],
    ['a lone surrogate', [{ kind: 'string', value: '\ud800' }]],
  ])('refuses %s', (_, tokens) => {
    expect(failureOf(() => written(new JsonEncoder(), tokens)).code).toBe('unencodable');
  });

  test('refuses a name twice, and then anything more', () => {
    const encoder = new JsonEncoder();
    expect(failureOf(() => written(encoder, [begin, name, one, name]))).toMatchObject({ pointer: '/a' });
    expect(failureOf(() => written(encoder, [end])).code).toBe('duplicate_name');
  });
});

describe('XmlEncoder', () => {
  const start = (name, more) => ({ kind: 'start-element', name, ...more });
  const end = (name) => ({ kind: 'end-element', name });
  const of = (kind) => (text) => ({ kind, text });
  const [text, cdata, comment, doctype] = ['text', 'cdata', 'comment', 'doctype'].map(of);
  const instruction = (target, text) => ({ kind: 'processing-instruction', target, text });
  const declaration = { kind: 'declaration' };
  const inRoot = (...tokens) => [start('a'), ...tokens, end('a')];

  test('writes every kind of token', () => {
    const root = start('a', { attributes: { 'xmlns:p': 'urn:p', 'p:k': '"' } });
    const children = [start('p:b'), text('<'), cdata(']]>'), end('p:b'), comment('c'), instruction('d', 'e')];
    const tokens = [declaration, doctype('a [<!ENTITY e ">">]'), root, ...children, end('a')];
    expect(written(new XmlEncoder({ xml: { indent: 1 } }), tokens).split('\n')).toEqual([
      '<?xml version="1.0" encoding="UTF-8"?>',
      '<!DOCTYPE a [<!ENTITY e ">">]>',
      '<a xmlns:p="urn:p" p:k="&quot;">',
      ' <p:b>&lt;<![CDATA[]]]]><![CDATA[>]]></p:b>',
      ' <!--c-->',
      ' <?d e?>',
      '</a>',
    ]);
  });

  test.each([
    ['an unmatched end tag', [start('a'), end('b')]],
    ['an open element', [start('a')]],
    ['no root', [comment('c')]],
    ['two roots', [...inRoot(), ...inRoot()]],
    ['text outside the root', [text('x'), ...inRoot()]],
    ['"--" in a comment', inRoot(comment('a--b'))],
    ['"?>" in an instruction', inRoot(instruction('p', '?>'))],
    ['an instruction called xml', inRoot(instruction('XML', ''))],
    ['a late declaration', [comment('c'), declaration, ...inRoot()]],
    ['an unbalanced DOCTYPE', [doctype('a ['), ...inRoot()]],
    ['a DOCTYPE that ends early', [doctype('a><b'), ...inRoot()]],
    ['a late DOCTYPE', [...inRoot(), doctype('a')]],
    ['a default with an undeclared prefix', [doctype('a [<!ATTLIST a p:b CDATA "1">]'), ...inRoot()]],
    ['an undeclared prefix', inRoot(start('p:b'), end('p:b'))],
    ['a control character', inRoot(text('\0'))],
  ])('refuses %s', (_, tokens) => {
    expect(failureOf(() => written(new XmlEncoder(), tokens)).code).toBe('unencodable');
  });

  test('refuses text after a child that it has indented', () => {
    const tokens = inRoot(start('b'), end('b'), text('x'));
    expect(failureOf(() => written(new XmlEncoder({ xml: { indent: 1 } }), tokens)).message).toMatch(/mixed content/);
  });

  test('writes only what an independent parser accepts', async () => {
    const words = fc.constantFrom('', ' ', '-', ']]', '>', '?', '&', '\r', 'x');
    const token = fc.oneof(
      fc.constantFrom(declaration, start('a'), end('a'), start('b', { namespace: 'urn:b' }), end('b')),
      ...[text, cdata, comment, (it) => instruction('p', it)].map((make) => words.map(make)),
    );
    let accepted = 0;
    const check = (tokens) => {
      const result = orCode(() => written(new XmlEncoder(), inRoot(...tokens)));
      if (result.code === undefined) accepted += Number(eventsOf(result).length > 0);
    };
    await fc.assert(fc.property(fc.array(token, { maxLength: 5 }), check), SEEDED);
    expect(accepted).toBeGreaterThan(50);
  });
});
