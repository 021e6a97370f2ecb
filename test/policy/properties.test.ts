import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { FORMAT_NAMES } from '../../lib/formats/codecs.ts';
import { decode, encode } from '../../lib/formats/convert.ts';
import { traceOf } from '../../lib/insight/trace.ts';
import { transform } from '../../lib/pipeline/transform.ts';
import { compilePolicy } from '../../lib/policy/compile.ts';
import { resolvePolicySync } from '../../lib/policy/definition/resolve.ts';
import { Engine, engineOf, policyOf } from '../../lib/policy/engine.ts';
import { TreeshiftError } from '../../lib/tree/error.ts';
import { everythingSaidBy } from '../support/errors.ts';
import { scaleCount } from '../support/scale.ts';
import { omitPublicMask, XSI } from './views.ts';

const RUNS = { seed: 4, numRuns: scaleCount(300) };
const LEVELS = ['public', 'internal', 'confidential', 'restricted'];
const SECRET = 'an example secret of 32 bytes ..';
const some = (arbitrary, maxLength, minLength = 0) => fc.array(arbitrary, { minLength, maxLength });
const joined = (arbitrary, maxLength, minLength) =>
  some(arbitrary, maxLength, minLength).map((parts) => parts.join(''));

// Few names, so that paths often match. Each § becomes a value of its own, by which it can be followed.
const NAMES = ['a', 'a', 'b', 'A', 'p:a', 'c_x0020_d'];
const attributes = fc.subarray([' a="§"', ' b="x"', ' p:b="§"', ' xsi:type="T"', ' xsi:nil="true"'], { maxLength: 2 });
const text = fc.constantFrom('§', '§', 'x', ' ', '<![CDATA[§]]>', '<!--c-->');
const elementOf = (depth) =>
  fc
    .tuple(fc.constantFrom(...NAMES), attributes, contentOf(depth))
    .map(([name, own, content]) => `<${name}${own.join('')}>${content}</${name}>`);
function contentOf(depth) {
  if (depth === 0) return joined(text, 2);
  const element = elementOf(depth - 1);
  return fc.oneof(joined(text, 2), joined(element, 4, 1), joined(element, 3, 2), joined(fc.oneof(element, text), 4, 2));
}
const documents = contentOf(3).map((content) => {
  let count = 0;
  return `<a xmlns:p="urn:p" ${XSI}>${content.replaceAll('§', () => `v${++count};`)}</a>`;
});

const segment = fc.constantFrom(
  ...[
    '.a',
    '.a',
    '..a',
    '.b',
    '..b',
    '..A',
    "..['c d']",
    "['@a']",
    "['p:a']",
    "['a','b']",
    "['#text']",
    "['#content']",
  ],
  ...['.*', '..*', '[*]', '[0]', '[1]', '[-1]', '..[1]'],
  ...['[?@.a]', '[?!@.b]', "[?@.b=='x']", "[?@.b!='x']", "[?@=='x']", '..[?@.a && @.b]', '[?@.a[1]]', '[?$.a.b]'],
);
const paths = joined(segment, 3).chain((rest) =>
  fc.constantFrom(`$.a${rest}`, `$..a${rest}`, `$..b${rest}`, `$${rest}`),
);
const policiesWith = (...masks) =>
  fc
    .record({
      version: fc.constant(1),
      unclassified: fc.constantFrom('public', 'public', 'confidential', 'restricted'),
      fields: some(
        fc
          .record({ path: paths, sensitivity: fc.constantFrom(...LEVELS), mask: fc.constantFrom(...masks) })
          .map(omitPublicMask),
        4,
        1,
      ),
      detect: fc.subarray([{ pattern: 'v\\d*7;', sensitivity: 'internal', mask: masks.at(-1) }]),
    })
    .map((definition) => compilePolicy(definition, { secret: SECRET }));
const policies = policiesWith('redact', 'null', 'zero', 'hash', 'drop');
const contexts = fc.record({ tenant: fc.constant('acme'), sensitivity: fc.constantFrom(...LEVELS.slice(0, 3)) });

const asJson = (input, policy, context) => transform(input, { to: 'json', policy, context }).toString();
const valuesIn = (output) => (output.match(/v\d+;/g) ?? []).sort();

test('an XML document and its JSON form hide the same values', async () => {
  const selects = fc.constantFrom(undefined, undefined, 'a/a', 'a/b/a,a/a/#text,a/@a');
  const property = fc.property(documents, policies, contexts, selects, (xml, policy, reader, select) => {
    const context = { ...reader, select };
    expect(valuesIn(asJson(xml, policy, context))).toEqual(valuesIn(asJson(asJson(xml), policy, context)));
  });
  await fc.assert(property, RUNS);
});

test('where nothing is removed, they give the very same JSON', async () => {
  const property = fc.property(documents, policiesWith('redact', 'hash'), contexts, (xml, policy, context) => {
    expect(asJson(xml, policy, context)).toBe(asJson(asJson(xml), policy, context));
  });
  await fc.assert(property, RUNS);
});

test('a reader at a lower level never sees more', async () => {
  const property = fc.property(documents, policies, (xml, policy) => {
    const views = LEVELS.map((sensitivity) => valuesIn(asJson(xml, policy, { tenant: 'acme', sensitivity })));
    for (let level = 1; level < views.length; level++)
      expect(views[level]).toEqual(expect.arrayContaining(views[level - 1]));
    expect(views.at(-1)).toEqual(valuesIn(xml));
  });
  await fc.assert(property, RUNS);
});

test('a reader sees the values that a trace puts at or below their level', async () => {
  const property = fc.property(documents, policiesWith('redact'), contexts, (xml, policy, context) => {
    const level = LEVELS.indexOf(context.sensitivity);
    const { values } = traceOf(engineOf(policy), decode(xml));
    const expected = values.flatMap(({ value: { text }, findings, level: own }) => {
      const found = findings
        .filter(({ detector }) => detector.level > level)
        .map(({ start, end }) => text.slice(start, end));
      return own > level ? [] : valuesIn(text).filter((value) => !found.includes(value));
    });
    expect(valuesIn(asJson(xml, policy, context))).toEqual(expected.sort());
  });
  await fc.assert(property, RUNS);
});

/** Each definition extends the one before. */
function chained(...definitions) {
  const read = (file) =>
    JSON.stringify({ version: 1, ...definitions[file], ...(file > 0 && { extends: `${file - 1}` }) });
  return policyOf(new Engine(resolvePolicySync(`${definitions.length - 1}`, read, String), SECRET));
}

test('a policy shows no more than its base, but for what it adds to an allow-list', async () => {
  const rule = fc
    .record({
      path: fc.oneof(paths, fc.constantFrom('$..*', '$..a', '$..b')),
      sensitivity: fc.constantFrom(...LEVELS),
      mask: fc.constantFrom('redact', 'null', 'hash', 'drop'),
    })
    .map(omitPublicMask);
  const raised = some(fc.nat(3), 3, 3).map((levels) => levels.sort());
  const layers = some(some(rule, 3), 3, 3);
  const property = fc.property(documents, raised, layers, contexts, (xml, unclassified, fields, context) => {
    const level = LEVELS.indexOf(context.sensitivity);
    const [base, ...children] = fields.map((own, at) => ({ unclassified: LEVELS[unclassified[at]], fields: own }));
    const isEntry = ({ sensitivity }) => LEVELS.indexOf(sensitivity) <= level && level < unclassified[0];
    const withEntries = { ...base, fields: [...base.fields, ...fields.slice(1).flat().filter(isEntry)] };
    const allowed = valuesIn(asJson(xml, chained(withEntries), context));
    expect(allowed).toEqual(expect.arrayContaining(valuesIn(asJson(xml, chained(base, ...children), context))));
  });
  await fc.assert(property, RUNS);
});

test("a base's wide rule neither narrows nor releases when `unclassified` is raised", () => {
  const ssn = { path: '$..ssn', sensitivity: 'internal' };
  const input = '{"SSN":1,"ssn":{"n":2},"x":{"ssn":3}}';
  const released = { unclassified: 'restricted', fields: [{ path: '$..*', sensitivity: 'public' }] };
  expect(asJson(input, chained({ fields: [ssn] }, released))).toBe('{"SSN":"***","ssn":{"n":"***"},"x":{"ssn":"***"}}');
  const closed = chained({ fields: [ssn] }, { unclassified: 'restricted' });
  expect(asJson(input, closed, { sensitivity: 'internal' })).toBe('{"SSN":"***","ssn":{"n":"***"},"x":{"ssn":3}}');
});

test('applying leaves the tree unchanged, so one view never affects another', async () => {
  const shaping = compilePolicy({
    version: 1,
    fields: [
      { path: '$..b', list: true, object: true, omit: 'empty', type: 'string', xml: 'cdata' },
      { path: '$..A', rename: 'x>y' },
    ],
  });
  const property = fc.property(
    documents,
    fc.boolean(),
    policies,
    policies,
    contexts,
    (xml, isJson, first, second, context) => {
      const tree = decode(isJson ? asJson(xml) : xml);
      const before = JSON.stringify(tree);
      const alone = encode(second.apply(tree, context));
      first.apply(tree, { ...context, tenant: 'globex' });
      shaping.apply(tree);
      expect(JSON.stringify(tree)).toBe(before);
      expect(encode(second.apply(tree, context))).toEqual(alone);
    },
  );
  await fc.assert(property, RUNS);
});

const MARKER = 'ZQXJKW';
const spellings = fc.constantFrom('taxId', 'TAX_ID', 'tax-id', 'p:TaxId', '_tax_id_');
const escapeXml = (markup) => markup.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

const cutUp = fc.constantFrom(MARKER, 'ZQX<!--c-->JKW', 'ZQ<![CDATA[XJ]]>KW', '&#90;QXJ<?p?>KW', `<!--${MARKER}-->`);
const xmlField = fc
  .tuple(spellings, cutUp, fc.nat(5))
  .map(([name, value, form]) =>
    [
      `<${name}>${value}</${name}>`,
      `<e ${name}="${MARKER}"/>`,
      `<${name} k="${MARKER}" xsi:nil="true">${value}</${name}>`,
      `<${name}>${value}<i xml:lang="${MARKER}">${value}</i>${value}</${name}>`,
      `<${name}/><!--${MARKER}--><?p ${MARKER}?><${name}><![CDATA[${MARKER}]]></${name}>`,
      `<json>${JSON.stringify({ [name]: MARKER })}</json>`,
    ].at(form),
  );
const xmlWrappers = [
  (inner) => `<w>${inner}</w>`,
  (inner) => `<w>text${inner}<w/></w>`,
  (inner) => `<w/><w k="1">${inner}</w>`,
  (inner) => `<xml k="1">${escapeXml(`<r xmlns:p="urn:p" ${XSI}>${inner}</r>`)}</xml>`,
];
const plantedXml = fc
  .tuple(xmlField, some(fc.constantFrom(...xmlWrappers), 4))
  .map(([field, wrappers]) => `<r xmlns:p="urn:q" ${XSI}>${wrappers.reduce((inner, wrap) => wrap(inner), field)}</r>`);

const jsonWrappers = [
  (inner) => `{"w":${inner}}`,
  (inner) => `[1,[${inner}]]`,
  (inner) => `{"#content":["text",${inner}]}`,
  (inner) => `{"#text":${inner}}`,
  (inner) => `{"@xmlns":[${inner}]}`,
  (inner) => `{"w":1,"w":${inner}}`,
];
const wrapped = (inner, wrappers) =>
  fc
    .tuple(inner, some(fc.constantFrom(...wrappers), 3))
    .map(([core, all]) => all.reduce((text, wrap) => wrap(text), core));
const jsonField = fc
  .tuple(
    fc.oneof(spellings, fc.constantFrom('@taxId', 't\\u0061xId')),
    wrapped(fc.constantFrom(`"${MARKER}"`, '"\\u005aQXJKW"'), jsonWrappers),
  )
  .map(([name, value]) => `{"${name}":${value}}`);
const plantedJson = wrapped(jsonField, [...jsonWrappers, (inner) => `{"JSON":${JSON.stringify(inner)}}`]);

test('a marker in a hidden field is in no output and no error', async () => {
  const hiding = fc.oneof(
    fc
      .constantFrom('redact', 'drop', 'null', 'zero', 'hash', 'partial', 'email', 'ip', 'date')
      .map((mask) => ({ sensitivity: 'internal', mask })),
    fc.constant({ access: 'write-only' }),
  );
  const extras = fc.subarray(
    [{ type: 'number' }, { xml: 'comment' }, { rename: 'w' }, { sensitivity: 'public' }, { list: true }].map(
      (rule) => ({ path: '$..*', ...rule }),
    ),
    { maxLength: 1 },
  );
  const opening = [
    { path: '$..json', embedded: 'json' },
    { path: '$..xml', embedded: 'xml' },
  ];
  let outputs = 0;
  const property = fc.property(fc.oneof(plantedXml, plantedJson), hiding, extras, (input, how, more) => {
    const fields = [{ path: '$..taxId', ...how }, ...opening, ...more];
    const policy = compilePolicy({ version: 1, fields }, { secret: SECRET });
    for (const to of FORMAT_NAMES) {
      let said;
      try {
        said = transform(input, {
          to,
          policy,
          context: { tenant: 'acme' },
          json: { allowDuplicateNames: true },
        }).toString();
        outputs++;
      } catch (error) {
        if (!(error instanceof TreeshiftError)) throw error;
        said = everythingSaidBy(error);
      }
      expect(said).not.toMatch(/ZQ|QX|XJ|KW/);
    }
  });
  await fc.assert(property, RUNS);
  expect(outputs).toBeGreaterThan(RUNS.numRuns * 2);
});
