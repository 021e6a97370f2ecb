// What the playground's server asks of a request before it does anything for it.
import type { IncomingMessage } from 'node:http';
import * as z from 'zod/mini';
import { INPUT_FORMAT_NAMES } from '../formats/codecs.ts';
import { decodeText } from '../formats/input/read-input.ts';
import { isTenantName } from '../service/aws/payload-bucket.ts';
import { TreeshiftError } from '../tree/error.ts';
import type { Draft } from './protocol.ts';

/** Room for the largest payload that SQS takes, with its JSON escapes, and a policy. */
export const MAX_REQUEST_BYTES = 4 * 1024 * 1024;

export class Refusal extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** Another site's page says who it is by `Origin` or `Sec-Fetch-Site`, or by `Host` if its name was made to lead here. */
export function checkCaller({ headers, socket }: IncomingMessage): void {
  const { host = '', origin = `http://${host}`, 'sec-fetch-site': site = 'none' } = headers;
  const hosts = ['127.0.0.1', 'localhost'].map((name) => new URL(`http://${name}:${socket.localPort}`).host);
  if (!hosts.includes(host) || origin !== `http://${host}` || (site !== 'none' && site !== 'same-origin')) {
    throw new Refusal(403, 'the playground answers no other site or host name: paste its address into the address bar');
  }
}

const draftSchema = z.strictObject({
  tenant: z.string().check(z.refine(isTenantName)),
  policy: z.string(),
  payload: z.string(),
  recipe: z.optional(z.string()),
  edits: z.optional(z.array(z.strictObject({ name: z.string(), text: z.string() }))),
  from: z.optional(z.enum(INPUT_FORMAT_NAMES)),
  locale: z.optional(z.string().check(z.maxLength(256))),
});

/** No form can send either `contentType`, and no other origin's script without a preflight request. */
async function readBody(
  request: IncomingMessage,
  contentType: 'application/json' | 'application/octet-stream',
): Promise<Buffer> {
  if (request.headers['content-type'] !== contentType) throw new Refusal(415, `send ${contentType}`);
  const chunks: Buffer[] = [];
  let size = 0;
  // What is too much is still read, though not kept: a browser that is cut off while sending never sees the answer.
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= MAX_REQUEST_BYTES) chunks.push(chunk);
  }
  if (size > MAX_REQUEST_BYTES) {
    throw new Refusal(
      413,
      'the payload and the policy come to more than 4 MiB: use `treeshift convert` for large files',
    );
  }
  return Buffer.concat(chunks);
}

/** The text of a file that the page has opened. */
export async function readFileText(request: IncomingMessage): Promise<string> {
  const body = await readBody(request, 'application/octet-stream');
  try {
    return decodeText(body);
  } catch (error) {
    throw error instanceof TreeshiftError ? new Refusal(422, error.message) : error;
  }
}

export async function readDraft(request: IncomingMessage): Promise<Draft> {
  const body = await readBody(request, 'application/json');
  try {
    return draftSchema.parse(JSON.parse(body.toString()));
  } catch {
    throw new Refusal(400, 'the request is not one that the page makes');
  }
}
