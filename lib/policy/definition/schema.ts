// The shape of a policy. What depends on another key, or on a base, is checked while resolving.

import * as z from 'zod/mini';
import { FORMAT_NAMES } from '../../formats/codecs.ts';
import { inputOptions, jsonOptions, xmlOptions } from './codec-options.ts';
import { detectorSchema } from './detectors.ts';
import { formatSchema } from './format-schema.ts';
import { maskSchema } from './masks.ts';
import { QUEUE_PATTERN } from './queue.ts';
import { flag, matching, onDemand, options, text, word, xmlNull } from './schema-parts.ts';
import { expressionSchema, schemaSchema } from './steps.ts';
import type { MessagesDefinition } from './types.ts';

export const ruleOptionsSchema = options({
  sensitivity: word,
  mask: maskSchema,
  access: z.enum(['read-write', 'read-only', 'read-on-create', 'write-only', 'create-only', 'no-access']),
  case: z.enum(['strict', 'loose']),
  required: flag,
  reveal: flag,
  only: word,
  copies: z.union([flag, z.literal('words')]),
  scope: z.enum(['document', 'record']),
  names: flag,
  detect: flag,
  embedded: z.enum(['json', 'xml']),
  translate: z.union([flag, word]),
  format: onDemand(formatSchema),
  trim: flag,
  list: flag,
  object: flag,
  ordered: flag,
  type: z.enum(['string', 'number', 'boolean']),
  rename: matching(/^[^>]+(>[^>]+)*$/, 'a name, or names joined by ">"'),
  xml: z.enum(['attribute', 'text', 'cdata', 'comment', 'inner']),
  namespace: text,
  omit: z.union([z.enum(['null', 'empty', 'zero']), z.null()]),
  xmlNull,
});

const oneOrMore = z.optional(z.union([word, z.array(word).check(z.minLength(1, 'cannot be empty'))]));

const rule = z.strictObject({
  path: oneOrMore,
  name: oneOrMore,
  ...ruleOptionsSchema.shape,
});

const messages: z.ZodMiniType<MessagesDefinition> = z.record(text, z.union([text, z.lazy(() => messages)]));

const s3Url = matching(
  /^s3:\/\/[a-z\d][a-z\d.-]{1,61}[a-z\d](\/(?!\.\.?(\/|$))[^/]+)*\/?$/,
  'like s3://bucket/prefix/, with no empty, "." or ".." step',
);

const output = options({
  to: z.enum(FORMAT_NAMES),
  json: onDemand(jsonOptions),
  xml: onDemand(xmlOptions),
  role: word,
  sensitivity: word,
  locale: word,
  timeZone: word,
  operation: z.enum(['read', 'created', 'create', 'update']),
  select: word,
  each: word,
  when: expressionSchema,
  map: expressionSchema,
  schema: schemaSchema,
  queue: matching(QUEUE_PATTERN, "a queue's name or URL, as in https://sqs.eu-west-1.amazonaws.com/123456789012/name"),
  s3: s3Url,
});

/** It goes into object keys, and into lists with commas. */
const outputName = matching(/^\w[\w.-]{0,63}$/, 'a name of 1 to 64 letters, digits, "_", "-" and "."');

export const policySchema = z.strictObject({
  version: z.literal(1),
  ...options({
    $schema: text,
    extends: word,
    levels: z.array(word).check(z.minLength(1, 'cannot be empty')),
    roles: z.record(word, word),
    unclassified: word,
    comments: z.enum(['keep', 'drop']),
    instructions: z.array(word),
    input: onDemand(inputOptions),
    namespaces: z.record(text, word),
    fields: z.array(rule),
    detect: z.array(detectorSchema),
    defaultLocale: word,
    messages: z.record(text, messages),
    records: word,
    allowNoRecords: flag,
    unmatched: z.enum(['reject', 'discard']),
    schema: z.union([schemaSchema, z.array(schemaSchema).check(z.minLength(1, 'cannot be empty'))]),
    outputs: z.record(outputName, output),
    sources: z.array(s3Url),
    senders: z.array(word),
  }).shape,
});
