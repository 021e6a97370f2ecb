// A JSON Schema. It works on the JSON form of a tree, so that what is validated is what is written.
import { toJsonTree } from '../../formats/mapping/json-tree.ts';
import { withinEngineLimits } from '../../tree/error.ts';
import { rootOf } from '../../tree/inspect.ts';
import type { SchemaFiles } from '../files.ts';
import type { Schema } from '../types.ts';
import { declaresPath } from './declared-path.ts';
import { draftJsonMap } from './draft.ts';
import { Expectations } from './expectation.ts';
import { asWritten, fitNode } from './fit.ts';
import { readRules } from './read-rules.ts';
import type { Rules } from './rule.ts';
import { jsonValidator } from './validator.ts';

function rulesOf({ main, contents }: SchemaFiles, nameOf: (file: string) => string): Rules {
  const steps = readRules(main, contents.get(main) as Uint8Array, nameOf);
  let step = steps.next();
  while (!step.done) step = steps.next(contents.get(step.value));
  return step.value;
}

export function compileJsonSchema(files: SchemaFiles, validates: boolean, nameOf: (file: string) => string): Schema {
  const rules = rulesOf(files, nameOf);
  const check = validates ? jsonValidator(rules) : undefined;
  const expectations = new Expectations(rules);
  return {
    kind: 'json',
    validates,
    accepts: () => true,
    declares: (steps) => declaresPath(rules, steps),
    validate(tree, _bytes, { json = {}, xml = {} } = {}) {
      if (check === undefined || rootOf(tree) === undefined) return;
      withinEngineLimits(() => check(asWritten(toJsonTree(tree, xml), json)));
    },
    shape: (tree) => tree,
    fit(tree, { json = {}, xml = {} }) {
      if (rootOf(tree) === undefined) return tree;
      return withinEngineLimits(() => asWritten(fitNode(toJsonTree(tree, xml), expectations.of(rules.root)), json));
    },
    draftMap: () => draftJsonMap(rules),
  };
}
