// Expressions and documents for comparing with the `jsonata` package. Numbers are small and whole, so doubles are exact.
import * as fc from 'fast-check';

const name = fc.constantFrom('a', 'b', 'c');
const leaf = fc.oneof(fc.integer({ min: -2, max: 3 }), fc.constantFrom('', 'a', 'b', 'a b', '1', true, false, null));

export const document = fc.letrec((tie) => ({
  object: fc.record(
    { a: tie('value'), b: tie('value'), c: tie('value') },
    { requiredKeys: ['a'], noNullPrototype: true },
  ),
  value: fc.oneof(
    { maxDepth: 3 },
    leaf,
    tie('object'),
    fc.array(tie('object'), { maxLength: 3 }),
    fc.array(tie('value'), { maxLength: 3 }),
  ),
  root: fc.oneof({ arbitrary: tie('object'), weight: 5 }, fc.array(tie('object'), { maxLength: 3 })),
})).root;

/** Fills the holes of a pattern: `E` with an expression, `P` with a path, and `N` with a name. */
const filled = (tie, ...patterns) =>
  fc.oneof(
    ...patterns.map((pattern) =>
      fc
        .tuple(
          ...pattern
            .split(/\b([EPN])\b/)
            .map((part) => ({ E: tie('any'), P: tie('path'), N: name })[part] ?? fc.constant(part)),
        )
        .map((parts) => parts.join('')),
    ),
  );

const OPERATORS = ['+', '-', '*', '=', '!=', '<', '>=', '&', 'and', 'or', '??', '?:'];
const UNARY =
  'count sum max min string boolean not exists type keys spread merge reverse sort distinct length uppercase trim abs join number';

export const expression = fc.letrec((tie) => ({
  path: fc.oneof(
    { maxDepth: 3, depthIdentifier: 'expression' },
    filled(tie, 'N', 'N.N', 'N.N.N', '$', '$$.N', '*', '**', 'N.*', '**.N'),
    filled(
      tie,
      'P.N',
      'P[0]',
      'P[-1]',
      'P[$exists($) and E]',
      '(P ?? [])[E]',
      '(P ?? [])[[0, 1]]',
      'P[]',
      'P.(E)',
      'P.[E]',
      'P.{"a": E}',
      'P^(N)',
      'P^(>$)',
      '(E).N',
    ),
    filled(tie, 'N.N.%.N', 'N#$i.[$i, E]', 'N@$v.N.[$v, $]', 'N#$i[$i > 0]', 'N.N[%.N]', '(N@$v.N{$type($): $v})'),
  ),
  any: fc.oneof(
    { maxDepth: 3, depthIdentifier: 'expression' },
    fc.oneof(name, leaf.map(JSON.stringify)),
    { arbitrary: tie('path'), weight: 4 },
    filled(
      tie,
      ...OPERATORS.map((operator) => `(E ${operator} E)`),
      '(1 in E)',
      '("a" in E)',
      '(E ? E : E)',
      '(E ? E)',
    ),
    filled(
      tie,
      '[E]',
      '[E, E]',
      '[0..2]',
      '{"a": E, "b": E}',
      '(P{"a": E})',
      '(P{$type(N): E})',
      '($x := E; [$x, $x.N])',
      '<<a{E}b>>',
    ),
    filled(
      tie,
      ...UNARY.split(' ').map((it) => `$${it}(E)`),
      '$append(E, E)',
      '$zip(E, E)',
      '$lookup(E, "N")',
      '(E ~> $count())',
    ),
    filled(
      tie,
      '$map(E, function($v, $i) { [$i, $v.N] })',
      '$map(E, function($v) { E })',
      '$filter(E, function($v) { $v.N })',
      '$reduce(E, function($a, $b) { $append($a, $b) })',
      '$each(E, function($v, $k) { $k })',
      '$sift(E, function($v) { $v })',
      '$substring(E, 1, 2)',
      '$split(E, " ")',
      '$replace(E, /[ab]/, "<$0>")',
      '(E ~> |N|{"a": 1}, "b"|)',
    ),
  ),
})).any;
