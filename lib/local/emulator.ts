import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type { BuildAppOptions, SpyMessage } from 'fauxqs';
import { attributeValues } from './queues.ts';

/** Something that was put on a queue or in a bucket. */
export type Write =
  | { queue: string; body: string; attributes: Record<string, string> }
  | { bucket: string; key: string; metadata: Record<string, string> };

/** Answers a GET with JSON, or with 404 for `undefined`. */
export type Route = (query: URLSearchParams) => unknown;

export interface Emulator {
  endpoint: string;
  /** Sees writes as they happen, whoever takes them off their queue afterwards. */
  onWrite(listener: (write: Write) => void): void;
  /** Adds a path of our own beside those of AWS. */
  serve(path: string, route: Route): void;
  stop(): Promise<void>;
}

interface ObjectStore {
  headObject(bucket: string, key: string): { metadata: Record<string, string> };
  listObjects(bucket: string, options?: { delimiter?: string; maxKeys?: number }): Listing;
}

interface Listing {
  objects: { key: string }[];
  isTruncated: boolean;
}

/** What SQS refuses in a message. */
const NOT_FOR_SQS = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;

/** Starts fauxqs (SQS, S3 and SNS, in memory) on the loopback interface. Port 0 takes a free one. */
export async function startEmulator(port: number): Promise<Emulator> {
  const [{ buildApp }, { INVALID_MESSAGE_BODY_CHAR }, { SqsStore }, { S3Store }] = await Promise.all([
    import('fauxqs'),
    importInternal<{ INVALID_MESSAGE_BODY_CHAR: RegExp }>('sqs/sqsTypes.js'),
    importInternal<{ SqsStore: new () => object }>('sqs/sqsStore.js'),
    importInternal<{ S3Store: new () => ObjectStore }>('s3/s3Store.js'),
  ]);
  // fauxqs refuses characters from U+10000 up, emoji among them, which SQS takes.
  INVALID_MESSAGE_BODY_CHAR.compile(NOT_FOR_SQS.source, NOT_FOR_SQS.flags);

  const listeners: ((write: Write) => void)[] = [];
  const routes = new Map<string, Route>();
  const spy = {
    addMessage(event: SpyMessage): void {
      const write = writeOf(event, stores.s3Store);
      if (write) for (const listener of listeners) listener(write);
    },
  };
  const stores = {
    // With no host of its own, it names queues by the endpoint, and not by a subdomain that may not resolve.
    sqsStore: Object.assign(new SqsStore(), { host: '', spy }),
    s3Store: Object.assign(new S3Store(), { spy }),
  };

  mendListing(stores.s3Store);

  const app = buildApp({ logger: false, stores: stores as unknown as BuildAppOptions['stores'] });
  // Its own parser of objects stops at 11 MiB, which S3 does not.
  app.addContentTypeParser('*', (_: unknown, body: Readable) => buffer(body));
  app.addHook('onRequest', async ({ headers, url }, reply) => {
    // It checks no credentials and allows every origin, so any page open in a browser could read the queues.
    if (headers.origin !== undefined || headers['sec-fetch-site'] !== undefined || !isLocalName(headers.host)) {
      return reply.code(403).send('The local stack does not answer browsers or other host names.');
    }
    const [path, query] = url.split('?');
    const route = routes.get(path);
    if (route === undefined) return;
    const answer = await route(new URLSearchParams(query));
    return reply.code(answer === undefined ? 404 : 200).send(answer);
  });
  return {
    endpoint: await app.listen({ host: '127.0.0.1', port }),
    onWrite: (listener) => void listeners.push(listener),
    serve: (path, route) => void routes.set(path, route),
    stop: () => app.close(),
  };
}

/** fauxqs sorts keys by locale but starts each page by code unit, so a long listing would skip and repeat keys. */
function mendListing(store: ObjectStore): void {
  const list = store.listObjects.bind(store);
  store.listObjects = (bucket, options = {}) => {
    if (options.delimiter) return list(bucket, options);
    const { maxKeys = 1000 } = options;
    const all = list(bucket, { ...options, maxKeys: Number.POSITIVE_INFINITY });
    const objects = all.objects.sort((a, b) => (a.key < b.key ? -1 : 1)).slice(0, maxKeys);
    return { ...all, objects, isTruncated: all.objects.length > maxKeys };
  };
}

/** A page whose own name is made to resolve to this machine sends no `Origin`, but it does send that name. */
function isLocalName(host = ''): boolean {
  return /^(127\.0\.0\.1|([\w.-]+\.)?localhost)(:\d+)?$/.test(host);
}

function writeOf(event: SpyMessage, objects: ObjectStore): Write | undefined {
  if (event.service === 's3' && event.status === 'uploaded') {
    const { bucket, key } = event;
    return { bucket, key, metadata: objects.headObject(bucket, key).metadata };
  }
  if (event.service !== 'sqs' || event.status !== 'published') return undefined;
  return { queue: event.queueName, body: event.body, attributes: attributeValues(event.messageAttributes) };
}

/** package.json pins the version of fauxqs, and test/local holds each use of its insides. */
function importInternal<T>(path: string): Promise<T> {
  return import(new URL(path, import.meta.resolve('fauxqs')).href);
}
