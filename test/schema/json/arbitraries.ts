import * as fc from 'fast-check';

const name = fc.constantFrom('a', 'b', 'c');
const scalar = fc.constantFrom(null, true, false, 0, 1, 2, -3, 1.5, '', 'a', '1', '1.5', 'true');

export const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    scalar,
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(name, tie('value'), { noNullPrototype: true }),
  ),
}));

const type = fc.constantFrom('null', 'boolean', 'integer', 'number', 'string', 'array', 'object');
const one = (keyword, arbitrary) => arbitrary.map((given) => ({ [keyword]: given }));
const merged = (keywords) => fc.array(fc.oneof(...keywords), { maxLength: 3 }).map((all) => Object.assign({}, ...all));

const LEAVES = [
  one('type', fc.uniqueArray(type, { minLength: 1, maxLength: 3 })),
  one('const', value),
  one('enum', fc.array(value, { minLength: 1, maxLength: 3 })),
  one('required', fc.uniqueArray(name)),
  one('uniqueItems', fc.boolean()),
  one('multipleOf', fc.constantFrom(0.5, 2)),
  one('pattern', fc.constantFrom('^\\d', 'a.?$')),
  ...['minimum', 'exclusiveMaximum', 'minItems', 'maxLength', 'maxProperties'].map((each) => one(each, fc.nat(2))),
];

function nested(inner) {
  return merged([
    ...LEAVES,
    ...['not', 'items', 'additionalProperties', 'propertyNames'].map((each) => one(each, inner)),
    ...['allOf', 'anyOf', 'oneOf', 'prefixItems'].map((each) =>
      one(each, fc.array(inner, { minLength: 1, maxLength: 3 })),
    ),
    ...['properties', 'patternProperties', 'dependentSchemas'].map((each) =>
      one(each, fc.dictionary(name, inner, { noNullPrototype: true })),
    ),
    fc
      .tuple(inner, inner, inner)
      .map((parts) => Object.fromEntries(['if', 'then', 'else'].map((each, n) => [each, parts[n]]))),
  ]);
}

/** Schemas whose numbers a double holds, so that Ajv as it comes can judge them too. */
export const definition = nested(nested(fc.oneof(fc.boolean(), merged(LEAVES))));
