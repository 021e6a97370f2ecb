import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { PolicySet } from '../local/policy-files.ts';
import { listAssets } from './assets.ts';
import { filesOfRecipe, startOf } from './drafts.ts';
import { createPreviewer } from './previewer.ts';
import { checkCaller, Refusal, readDraft, readFileText } from './requests.ts';

export interface Playground {
  url: string;
  stop(): Promise<void>;
}

interface Answer {
  status?: number;
  type: string;
  body: string | Buffer;
}

type Route = (request: IncomingMessage) => Answer | Promise<Answer>;

const HEADERS = {
  'content-security-policy': [
    "default-src 'none'",
    ...['script-src', 'style-src', 'img-src', 'connect-src'].map((kind) => `${kind} 'self'`),
    ...['base-uri', 'form-action', 'frame-ancestors', 'trusted-types'].map((kind) => `${kind} 'none'`),
    // With no trusted type to be had, no script can turn text into markup.
    "require-trusted-types-for 'script'",
  ].join('; '),
  'cache-control': 'no-store',
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

/** Serves the page on 127.0.0.1. Without the policies' `folder`, it knows only the files in force. Port 0 takes a free one. */
export async function startPlayground(
  policiesInForce: () => Promise<PolicySet>,
  port: number,
  plugin?: string,
  folder?: string,
): Promise<Playground> {
  const previewer = createPreviewer(plugin, folder);
  const routes = pageRoutes()
    .set('GET /start', async () => json(startOf(await policiesInForce(), folder)))
    .set('POST /decode', async (request) => ({ type: 'text/plain', body: await readFileText(request) }))
    .set('POST /preview', async (request) => {
      const draft = await readDraft(request);
      const files = draft.recipe === undefined ? (await policiesInForce()).files : filesOfRecipe(draft.recipe);
      return json(await previewer.preview(draft, files));
    });

  async function answer(request: IncomingMessage): Promise<Answer> {
    checkCaller(request);
    const route = routes.get(`${request.method} ${request.url?.split('?')[0]}`);
    if (route === undefined) throw new Refusal(404, 'there is no such page');
    return route(request);
  }

  const server = createServer(async (request, response) => {
    const { status = 200, type, body } = await answer(request).catch(failure);
    response.writeHead(status, { ...HEADERS, 'content-type': `${type}; charset=utf-8` }).end(body);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const { address, port: taken } = server.address() as AddressInfo;
  return {
    url: `http://${address}:${taken}/`,
    async stop() {
      server.close().closeAllConnections();
      await previewer.stop();
    },
  };
}

function pageRoutes(): Map<string, Route> {
  const routes = new Map<string, Route>();
  for (const [path, { type, read }] of listAssets())
    routes.set(`GET ${path}`, async () => ({ type, body: await read() }));
  return routes;
}

function json(value: unknown): Answer {
  return { type: 'application/json', body: JSON.stringify(value) };
}

function failure(error: Error): Answer {
  return { status: error instanceof Refusal ? error.status : 500, type: 'text/plain', body: error.message };
}
