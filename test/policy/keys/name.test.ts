import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { explain } from '../../../lib/index.ts';
import { failureOf } from '../../support/errors.ts';
import { hide, X, XSI } from '../views.ts';
import { compiled, extending, got, streamed, TOP } from './support.ts';

const SSN = { name: 'ssn', ...TOP };

describe('name', () => {
  test('matches widely, at any depth', () => {
    const input = { a: [{ 'X-Auth Token': { b: 1 }, 'p:S.S.N': 2, 'SSN:': 3, ssn2: 4, tokn: 5 }] };
    expect(got(input, [{ name: ['ssn', '*token'], ...TOP }]).a).toEqual([
      { 'X-Auth Token': { b: X }, 'p:S.S.N': X, 'SSN:': X, ssn2: 4, tokn: 5 },
    ]);
    expect(got({ ssn: 1, SSN: 2 }, [{ ...SSN, case: 'strict' }])).toEqual({ ssn: X, SSN: 2 });
    expect(got({ aba: 1, abba: 2 }, [{ name: 'ab*ba', ...TOP }])).toEqual({ aba: 1, abba: X });
    expect(got('<r a="1">t</r>', [{ name: '*text*', ...TOP }])).toBe('<r a="1">t</r>');
  });

  test.each([
    '{"value":"§","Key":"SSN","type":"string"}',
    '{"name":"ssn","values":["§",{"a":"§"}]}',
    '{"name":"ssn","valueString":"§"}',
    '{"ParameterKey":"ssn","ParameterValue":"§"}',
    '{"meta_key":"ssn","meta_value":"§"}',
    '{"key":"ssn","value":{"stringValue":"§"}}',
    '{"@Name":"ssn","#text":"§"}',
    '<r ssn="§">a<Ssn>§</Ssn></r>',
    '<Attribute Name="urn:acme:ssn" Format="uri"><AttributeValue>§</AttributeValue><b>§</b></Attribute>',
    '<Attribute Name="ssn">§<b>§</b></Attribute>',
    '<add key="ssn" value="§"/>',
    '<Tag><Key> ssn </Key><Value>§</Value><Id>1</Id></Tag>',
    '<parameter><name value="ssn"/><valueString value="§"/></parameter>',
    '{"user.profile.SSN":"§","ssn.length":9}',
    '{"key":"user.ssn","value":{"stringValue":"§"}}',
    '<r user.ssn="§"><user.ssn>§</user.ssn><ssn.length>9</ssn.length></r>',
    '{"type":"SSN","value":"§","id":1}',
    '{"Kind":["tax","ssn"],"data":"§"}',
    '<id type="ssn">§</id>',
    '<id kind="ssn" value="§" issuer="US"/>',
    '<id><type>ssn</type><value>§</value></id>',
    '{"field":"ssn","from":"§","To":"§","total":1}',
    '{"name":"ssn","old":"§","new":{"a":"§"},"newer":1}',
    '<change field="ssn" old="§" new="§" by="ana"/>',
    '<change><field>ssn</field><from>§</from><to>§</to><by>ana</by></change>',
  ])('hides § in %s', (input) => {
    expect(got(input, [SSN])).toBe(input.replaceAll('§', X));
    const other = input.replace(/ssn/gi, 'size');
    expect(got(other, [SSN])).toBe(other);
  });

  test('xsi:type does not name a pair', () => {
    const input = `<id ${XSI} xsi:type="ssn"><value>1</value></id>`;
    expect(got(input, [SSN])).toBe(input);
    expect(got({ '@xsi:type': 'ssn', value: 1 }, [SSN]).value).toBe(1);
  });

  test('each of many names and wildcards finds its own pairs', () => {
    const names = Array.from({ length: 50 }, (_, index) => [`exact${index}`, `*in${index}side*`]).flat();
    const fields = [
      { name: names, ...TOP },
      { name: 'Strict', case: 'strict', ...TOP },
    ];
    const labels = ['EXACT_7', 'a.in49side.b', 'Strict', 'exact50', 'in50side', 'strict'];
    const result = got(
      labels.map((type) => ({ type, value: 1 })),
      fields,
    );
    expect(result.map(({ value }) => value)).toEqual([X, X, X, 1, 1, 1]);
  });

  test('reaches embedded documents, removes, and can be required', () => {
    const body = '[{"name":"ssn","value":1}]';
    expect(got({ body }, [SSN, { path: '$.body', embedded: 'json' }]).body).toBe(body.replace('1', '"***"'));
    expect(got({ name: 'ssn', value: 1 }, [{ name: 'ssn', access: 'no-access' }], TOP)).toEqual({ name: 'ssn' });
    expect(failureOf(() => got({ a: 1 }, [{ ...SSN, required: true }])).code).toBe('missing_field');
  });

  test('releases nothing from an allow-list, and wins over a release', () => {
    const fields = [
      { name: '*a', sensitivity: 'internal' },
      { path: '$.ba', sensitivity: 'public' },
    ];
    const policy = { unclassified: 'restricted', fields };
    expect(got({ a: 1, ba: 2 }, policy, { sensitivity: 'internal' })).toEqual({ a: X, ba: 2 });
    expect(got({ a: 1, ba: 2 }, policy)).toEqual({ a: X, ba: X });
  });

  test.each([8, 1000])('streams (batches of %i)', (size) => {
    const input = `{"name":"list","data":[${Array(20).fill('{"key":"ssn","value":"§"}')}]}`;
    const policy = { records: '$.data', fields: [SSN] };
    expect(streamed(input, policy, size)).toBe(input.replaceAll('§', X));
    const inPair = () => streamed(input.replace('list', 'ssn'), policy, size, { to: 'ndjson' });
    expect(failureOf(inPair).message).toMatch(/records are the value of a pair/);
    const xml = `<r name="ssn">${'<o>§</o>'.repeat(20)}</r>`;
    expect(streamed(xml, { ...policy, records: '$.r.o' }, size, { to: 'ndjson' })).toBe('"***"\n'.repeat(20));
  });

  test('no planted value survives', async () => {
    const name = fc.constantFrom('taxId', 'TAX_ID', 'my Tax-Id 2', 'tax\u200bid', 'ｔａｘＩｄ', 'tax_x0020_id');
    const plant = fc.constantFrom(
      (key) => ({ [key]: 'planted' }),
      (key) => ({ name: key, value: ['planted'] }),
      (key) => ({ Value: { a: 'planted' }, Key: key }),
      (key) => ({ '@Name': key, '#text': 'planted' }),
    );
    const wraps = fc.array(
      fc.constantFrom(
        (a) => ({ a }),
        (a) => ({ list: [a, { b: 1 }] }),
      ),
      { maxLength: 4 },
    );
    const policy = compiled([{ name: '*taxId*', ...TOP }]);
    const property = fc.property(name, plant, wraps, fc.constantFrom('json', 'xml'), (key, make, around, to) => {
      const input = got(JSON.stringify({ r: around.reduce((inner, wrap) => wrap(inner), make(key)) }), [], { to });
      expect(got(input, policy)).toBe(input.replace('planted', X));
    });
    await fc.assert(property, { seed: 16, numRuns: 200 });
  });
});

describe('names', () => {
  const BY = hide('$..by', 'redact', { names: true });

  test('are numbered in each object, and paths beneath see those of the input', () => {
    const input = { by: [{ ana: { n: 1 }, bo: { n: 2 } }, { bo: 3 }] };
    expect(got(input, [BY, hide('$.by.ana.n')]).by).toEqual([{ '***1': { n: X }, '***2': { n: 2 } }, { '***1': 3 }]);
    expect(got(input, [BY], TOP)).toEqual(input);
  });

  test('are valid in XML, where repeats stay repeats', () => {
    const masked = got('<by xmlns="urn:a" cy="0"><ana>1</ana><bo>2</bo><ana>3</ana></by>', [BY]);
    expect(got(masked, [], { to: 'json' })).toBe('{"by":{"@xmlns":"urn:a","@***1":"0","***2":["1","3"],"***3":"2"}}');
    expect(got('<by>a<ana/>b<bo/></by>', [BY], { to: 'json' })).toBe(
      got(got('<by>a<ana/>b<bo/></by>', [], { to: 'json' }), [BY]),
    );
    expect(got('<ana>1</ana>', [{ ...BY, path: '$' }], { to: 'json' })).toBe('{"***1":"1"}');
  });

  test.each(['hash', 'encrypt'])('join with values under %s, and stay distinct', (mask) => {
    const fields = [{ ...BY, mask }, hide('$.r.id', mask)];
    const { by, id } = got({ r: { by: { ana: 1, bo: 2 }, id: 'ana' } }, fields).r;
    expect(by[id]).toBe(1);
    expect(Object.keys(by)).toHaveLength(2);
    const xml = got('<r><by><ana>1</ana></by></r>', fields);
    expect(JSON.parse(got(xml, [], { to: 'json' })).r.by).toEqual({ [id]: '1' });
  });

  test('reach no pointer, select or explanation', () => {
    const input = { by: { ana: { n: 'x' } } };
    for (const rule of [{ type: 'number' }, { embedded: 'json' }]) {
      expect(failureOf(() => got(input, [BY, { path: '$..n', ...rule }])).pointer).toBe('/by');
    }
    for (const select of ['by/ana', 'by/bo']) expect(got(input, [BY], { select })).toEqual({ by: {} });
    const readers = { all: {}, probing: { select: 'by/ana' } };
    const { fields } = explain(JSON.stringify({ ...input, z: { ana: 1 } }), { policy: compiled([BY]), readers });
    expect(fields.map(({ pointer }) => pointer)).toEqual(['/by/*/n', '/z/ana']);
    expect(fields[0]).toMatchObject({ level: 'public', readers: { all: 'shown', probing: 'removed' } });
  });

  test('inside an embedded document, and under an allow-list', () => {
    expect(got({ by: '{"ana":1}' }, [{ ...BY, embedded: 'json' }])).toEqual({ by: '{"***1":1}' });
    const { policy, widenings } = extending(
      { unclassified: 'restricted' },
      { fields: [{ ...BY, sensitivity: 'internal' }] },
    );
    expect(got({ by: { ana: 1 } }, policy, { sensitivity: 'internal' })).toEqual({ by: { ana: X } });
    expect(widenings).toEqual([]);
  });

  test('a stream masks them in its records, and refuses to number those around them', () => {
    const input = '{"o":[{"by":{"ana":1}},{"by":{"bo":1}}]}';
    expect(streamed(input, { records: '$.o', fields: [BY] }, 8)).toBe(input.replace(/ana|bo/g, '***1'));
    const around = { records: '$.o', fields: [{ ...BY, path: '$' }] };
    expect(failureOf(() => streamed(input, around, 8)).message).toMatch(/number the names/);
  });
});
