import { stripCompressionExtension } from '../formats/compression.ts';

/** No look at the first bytes could tell NDJSON from JSON, so the name has to say it. */
export function formatOfName(name: string): 'ndjson' | undefined {
  return /\.(ndjson|jsonl)$/i.test(stripCompressionExtension(name)) ? 'ndjson' : undefined;
}
