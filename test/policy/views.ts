import { transform } from '../../lib/pipeline/transform.ts';
import { compilePolicy } from '../../lib/policy/compile.ts';

/**
 * What a reader gets, as text. `input` is text, or a value to be written as JSON.
 * `policy` is a list of rules, or a policy without its version.
 */
export function view(input, policy, { to, from, json, xml, ...context } = {}) {
  const compiled = compilePolicy({ version: 1, ...(Array.isArray(policy) ? { fields: policy } : policy) });
  const text = typeof input === 'string' ? input : JSON.stringify(input);
  return transform(text, { policy: compiled, context, to, from, json, xml: { declaration: false, ...xml } }).toString();
}

/** The same, written as JSON and parsed. */
export function seen(input, policy, options = {}) {
  const text = view(input, policy, { ...options, to: 'json' });
  return text === '' ? undefined : JSON.parse(text);
}

export const hide = (path, mask = 'redact', more = {}) => ({ path, sensitivity: 'restricted', mask, ...more });
export const allowing = (...path) => ({ unclassified: 'restricted', fields: [{ path, sensitivity: 'public' }] });
/** Makes a generated rule or detector valid: the lowest level takes no mask. */
export const omitPublicMask = (rule) => (rule.sensitivity === 'public' ? { ...rule, mask: undefined } : rule);
export const X = '***';
export const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
