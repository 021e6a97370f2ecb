import { describe, expect, test } from 'vitest';
import { compilePolicy, transform } from '../../lib/index.ts';
import { evaluate } from './evaluate.ts';

describe('untyped XML text', () => {
  const input = `<o n="01" on="1"><qty> 1.0 </qty><no>false</no><zero>0</zero><word>abc</word><empty/>
    <c s="iso">DE</c><d s="un">DE</d><off s="x">false</off><v a="1"/><w a="2"/><l>1</l><l>2</l></o>`;

  test.each([
    ['qty = 1', true],
    ['1 != qty', false],
    ['`@n` = 1', true],
    ['`@on` = true', true],
    ['no = false and zero = false and no != true', true],
    ['qty in [3, 1] and 2 in l and l = [1, 2]', true],
    ['v = {"@a": 1}', true],
    ['$text(qty) = 1 and $count(*[$ = 1]) = 4', true],
    ['word = 0 or word = false or empty = 0 or empty = false or no = 0', false],
    ['qty = "1" or qty = l[0] or $string(zero) = 0', false],
    ['no or zero or off or empty', false],
    ['word and `@on` and c and v', true],
    ['c = "DE" and "DE" in c and c = d and off = false and v = ""', true],
    ['c != "DE" or v = w or {"m": c} = {"m": d}', false],
    ['c = {"@s": "iso", "#text": "DE"}', true],
  ])('%s is %s', (text, expected) => {
    expect(evaluate(`o.(${text})`, input)).toBe(String(expected));
    expect(evaluate(`{"r": o.(${text})}`, input, { to: 'xml' })).toBe(`<r>${expected}</r>`);
  });

  test('is converted wherever it comes from, and JSON never is', () => {
    expect(evaluate('[$parse(x).a = 1, j = 1, $boolean(f)]', '{"x":"<a>1</a>","j":"1","f":"false"}')).toBe(
      '[true,false,true]',
    );
    expect(evaluate('$parse(x).a = 1', '<x>{"a":"1"}</x>')).toBe('false');
  });

  test("is not converted under a rule's type: string", () => {
    const policy = compilePolicy({ version: 1, fields: [{ path: '$.a', type: 'string' }] });
    expect(transform('<a>0</a>', { to: 'json', policy, map: '[a = 0, $boolean(a)]' }).toString()).toBe('[false,true]');
  });
});

describe('an element that is passed on to XML', () => {
  const children = '<b>1</b> <i>2</i>\n<b><u>3</u> <u>4</u></b>';
  const input = `<r><p n="1">${children}</p></r>`;

  test.each([
    ['$', input],
    ['r', `<p n="1">${children}</p>`],
    ['{"out": r.p}', `<out n="1">${children}</out>`],
    ['{"out": {"x": [r.p, r.p]}}', `<out>${`<x n="1">${children}</x>`.repeat(2)}</out>`],
    ['$ ~> |r|{"@v": 2}|', `<r v="2"><p n="1">${children}</p></r>`],
    ['r ~> |p|{"i": 0, "z": 9}|', `<p n="1">${children.replace('2', '0')}<z>9</z></p>`],
    ['r ~> |p|{"b": [7, 8, 9]}, "i"|', '<p n="1"><b>7</b> \n<b>8</b><b>9</b></p>'],
  ])('keeps its order and whitespace in %s', (text, expected) => {
    expect(evaluate(text, input, { to: 'xml' })).toBe(expected);
  });

  test('names the root if it is the only child', () => {
    expect(evaluate('r', '<r>\n <a>1</a>\n</r>', { to: 'xml' })).toBe('<a>1</a>');
  });

  test.each([
    '<r>\n\t<a>1</a>\n\t<b> <c/> </b>\n</r>',
    '<r> <p>x<s><b/> <i/></s></p> </r>',
    '<r> <p xml:space="preserve"><b/> <i/></p> </r>',
  ])('is indented as without a map: %j', (document) => {
    const options = { xml: { indent: 2 } };
    expect(transform(document, { ...options, map: '$' }).toString()).toBe(transform(document, options).toString());
  });

  test.each(['attribute', 'text', 'comment'])('writes a child with the role %s as without a map', (xml) => {
    const policy = compilePolicy({ version: 1, fields: [{ path: '$.r.a', xml }] });
    const document = xml === 'text' ? '<r><a>1</a><b/></r>' : '<r> <a>1</a> <b/> </r>';
    expect(transform(document, { policy, map: '$' }).toString()).toBe(transform(document, { policy }).toString());
  });
});

test.each([
  ['<n>Hi <b a="x">th<i>e</i>re</b> <b>you</b><!-- c --><![CDATA[!]]></n>', '"Hi there you!"'],
  ['{"n":{"@a":"x","#content":["Hi ",{"b":{"@a":"x","#text":"there"}},"!"]}}', '"Hi there!"'],
  ['<n><b>x</b></n>', undefined],
])('$text of %s', (input, expected) => {
  expect(evaluate('$text(n)', input)).toBe(expected);
});

describe('a local name in two namespaces', () => {
  const declarations = 'xmlns:a="urn:a" xmlns:b="urn:b"';

  test.each([
    ['r.id', '<a:id>1</a:id><b:id>2</b:id><a:id>3</a:id>', '["1","2","3"]'],
    ['r.`b:id`', '<a:id>1</a:id><b:id>2</b:id>', '"2"'],
    ['r.id', '<id>1</id><b:id>2</b:id>', '["1","2"]'],
    ['$lookup(r, "id")', '<id>1</id><b:id>2</b:id>', '"1"'],
    ['$lookup(r, "id")', '<a:id>1</a:id><b:id>2</b:id>', '["1","2"]'],
    ['r.id', '<id xmlns="urn:a">1</id><id xmlns="urn:b">2</id>', '["1","2"]'],
    ['r.e.`@id`', '<e a:id="1" b:id="2"/>', '["1","2"]'],
    ['r.e.`@id`', '<e id="1" b:id="2"/>', '"1"'],
    ['(r ~> |$|{}|).id', '<a:id>1</a:id><b:id>2</b:id>', '["1","2"]'],
  ])('%s in %s', (text, children, expected) => {
    expect(evaluate(text, `<r ${declarations}>${children}</r>`)).toBe(expected);
  });

  test('keeps both namespaces in XML', () => {
    const children = '<id xmlns="urn:a">1</id><id xmlns="urn:b">2</id>';
    expect(evaluate('{"o": r}', `<r>${children}</r>`, { to: 'xml' })).toBe(`<o>${children}</o>`);
  });
});

test.each([
  ['json', '$sum(**.a.$number())', '4'],
  ['json', 'r.s.*', '["x","1","3","2"]'],
  ['json', '$ ~> |r|{"n": 1}|', '{"r":{"s":{"@k":"x","#content":[{"a":"1"},{"b":"2"},{"a":"3"}]},"n":1}}'],
  ['json', '$ ~> |r.s|{"b": 9, "c": 4}|', '{"r":{"s":{"@k":"x","#content":[{"a":"1"},{"b":9},{"a":"3"},{"c":4}]}}}'],
  ['json', '$ ~> |r.s|{}, "a"|', '{"r":{"s":{"@k":"x","#content":[{"b":"2"}]}}}'],
  ['xml', '$ ~> |r.s|{"b": 9}|', '<r><s k="x"><a>1</a> <b>9</b> <a>3</a></s></r>'],
])('to %s, %s addresses the children of an ordered element by name', (to, map, expected) => {
  const policy = compilePolicy({ version: 1, fields: [{ path: '$.r.s', ordered: true }] });
  const input = '<r><s k="x"><a>1</a> <b>2</b> <a>3</a></s></r>';
  expect(transform(input, { to, map, policy, xml: { declaration: false } }).toString()).toBe(expected);
});
