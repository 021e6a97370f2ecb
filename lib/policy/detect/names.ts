// Applies detectors to the names of members, elements and attributes.
import { ATTRIBUTE_PREFIX, jsonNameOf } from '../../formats/mapping/json-form.ts';
import { stringNode } from '../../tree/build.ts';
import { cacheByName, type Name } from '../../tree/name.ts';
import { isFieldName } from '../paths/globs.ts';
import type { Finding, Scanner } from './detectors.ts';

/** Each function returns the findings in a name. Offsets are into its JSON form without the `@` of an attribute. */
export interface NameScanner {
  /** For a name in the JSON form, as a pointer or `select` spells it. */
  readonly scanStep: (step: string) => readonly Finding[];
  readonly scanMember: (name: Name) => readonly Finding[];
  /** For an element or attribute, whose name may have escapes such as `_x0040_`. */
  readonly scanXmlName: (name: Name) => readonly Finding[];
}

export function createNameScanner(scan: Scanner): NameScanner {
  const scanStep = (step: string): readonly Finding[] =>
    isFieldName(step) ? scan(stringNode(step.startsWith(ATTRIBUTE_PREFIX) ? step.slice(1) : step)) : [];
  return {
    scanStep,
    scanMember: cacheByName(({ text }) => scanStep(text)),
    scanXmlName: cacheByName((name) => (name.isDeclaration ? [] : scanStep(jsonNameOf({ name, namespace: '' })))),
  };
}
