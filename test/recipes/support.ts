import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { loadPolicy, render } from '../../lib/index.ts';
import { LOCAL_SECRET } from '../../lib/local/clients.ts';
import { packagePath } from '../../lib/local/package-root.ts';
import '../../lib/xsd.ts';

/** Returns `[output, text]` for each result. `policyPath` is relative to the package's root. */
export function renderPolicy(policyPath, input) {
  const policy = loadPolicy(packagePath(policyPath), { secret: LOCAL_SECRET });
  return render(input, { policy, context: { tenant: 'acme' } }).map(({ output, bytes }) => [output, bytes.toString()]);
}

export function renderRecipe(recipe, input) {
  return renderPolicy(`recipes/${recipe}/policy.yaml`, input).map(([, text]) => text);
}

/** Returns the recipe's sample whose file name starts with `filePrefix`, with `from` replaced by `to`. */
export function editSample(recipe, from, to, filePrefix = 'input.') {
  const directory = packagePath('recipes', recipe);
  const fileName = readdirSync(directory).find((file) => file.startsWith(filePrefix));
  const text = readFileSync(join(directory, fileName), 'utf8');
  expect(text.replace(from, to)).not.toBe(text);
  return text.replace(from, to);
}
