import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { compilePolicy, render, TreeshiftError, transform } from '../../lib/index.ts';
import { everythingSaidBy } from './errors.ts';
import { eventsOf } from './xml.ts';

/** XML is compared as parsed, unless the case is `exact`. */
function expectText(actual, expected, exact) {
  if (exact || !expected.startsWith('<')) expect(actual).toBe(expected);
  else expect(eventsOf(actual, { xsiDeclarations: false })).toEqual(eventsOf(expected, { xsiDeclarations: false }));
}

function expectOutcome(outcome, { output, outputHex, matches, results, exact }) {
  if (results !== undefined) {
    expect(outcome.map((result) => result.output)).toEqual(results.map(([name]) => name));
    for (const [index, [, text]] of results.entries()) expectText(outcome[index].bytes.toString(), text, exact);
  } else if (outputHex !== undefined) expect(outcome.toString('hex')).toBe(outputHex.toLowerCase());
  else if (matches !== undefined) expect(outcome.toString()).toMatch(new RegExp(matches));
  else expectText(outcome.toString(), output, exact);
}

/** Runs a case through the public API: `render` if it has `results` or `render`, and else `transform`. */
function convertCase(input, { options, context, policy, secret, results, render: isRendered }) {
  const convert = results || isRendered ? render : transform;
  return convert(input, { ...options, context, policy: policy && compilePolicy(policy, { secret }) });
}

/** Makes a test of each case in `file`, relative to test/cases. `run(input, testCase)` returns bytes or results. */
export function runCases(file, run = convertCase) {
  const cases = JSON.parse(readFileSync(new URL(`../cases/${file}`, import.meta.url), 'utf8'));
  test.each(cases.map((testCase) => [testCase.name, testCase]))('%s', (_, testCase) => {
    const { error, orError, neverSays = [] } = testCase;
    const input = testCase.input ?? Buffer.from(testCase.inputHex, 'hex');
    let outcome;
    try {
      outcome = run(input, testCase);
    } catch (thrown) {
      if (!(thrown instanceof TreeshiftError) || (error ?? orError) === undefined) throw thrown;
      expect(thrown).toMatchObject(error ?? { code: orError });
      for (const secret of [neverSays].flat()) expect(everythingSaidBy(thrown)).not.toContain(secret);
      return;
    }
    expect(error, 'it should have failed').toBeUndefined();
    expectOutcome(outcome, testCase);
    const said = Array.isArray(outcome) ? outcome.map(({ bytes }) => bytes).join() : outcome.toString();
    for (const secret of [neverSays].flat()) expect(said).not.toContain(secret);
  });
}
