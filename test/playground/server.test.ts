import { once } from 'node:events';
import { rmSync, symlinkSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { compilePolicy, transform } from '../../lib/index.ts';
import { LOCAL_SECRET } from '../../lib/local/clients.ts';
import { readPolicies } from '../../lib/local/policy-files.ts';
import { createPreviewer } from '../../lib/playground/previewer.ts';
import { MAX_REQUEST_BYTES } from '../../lib/playground/requests.ts';
import { startPlayground } from '../../lib/playground/server.ts';
import { listRecipes } from '../../lib/recipes.ts';
import { workspace } from '../cli/program.ts';

const OUTPUTS = 'outputs: { out: { queue: out } }\n';
const SHOP = `version: 1\nextends: base/pii.yaml\n${OUTPUTS}`;
const PRIVATE = 'version: 1\nroles: { private-word: public }\n';
const DRAFT = { tenant: 'shop', policy: SHOP, payload: '{"pin":1}' };
const user = workspace({
  'policies/shop.yaml': SHOP,
  'policies/base/pii.yaml': 'version: 1\nfields: [{ path: $.pin, sensitivity: internal }]',
  'policies/.env': PRIVATE,
  'outside.yaml': PRIVATE,
  'outside.jsonata': '"private-word"',
  'policies/.hidden/map.jsonata': '"private-word"',
  'policies/keys.json': '{"key":"private-word"}',
  'policies/maps/new.jsonata': '{"n": "7"}',
  'policies/new.json': '{"$schema":"http://json-schema.org/draft-07/schema#","properties":{"n":{"type":"number"}}}',
});

let playground;
let port;
beforeAll(async () => {
  vi.stubEnv('TREESHIFT_SECRET', "the operator's own secret, which is long enough");
  symlinkSync(user.folder, join(user.folder, 'policies/link'));
  const path = join(user.folder, 'policies');
  playground = await startPlayground(() => readPolicies({ path }), 0, undefined, path);
  port = new URL(playground.url).port;
});
afterAll(() => Promise.all([playground.stop(), user.remove()]));

// Unlike `fetch`, this sends the path and the headers as they are given.
async function ask(path, { body, headers } = {}) {
  const method = body === undefined ? 'GET' : 'POST';
  const sent = request(playground.url, { path, method, headers: { 'content-type': 'application/json', ...headers } });
  const [response] = await once(sent.end(typeof body === 'object' ? JSON.stringify(body) : body), 'response');
  return { status: response.statusCode, headers: response.headers, text: await text(response) };
}

test('it listens on the loopback address, and opens with the saved policy and a sample', async () => {
  expect(playground.url).toBe(`http://127.0.0.1:${port}/`);
  expect(JSON.parse((await ask('/start')).text).drafts).toEqual([
    { tenant: 'shop', policy: SHOP, payload: expect.stringContaining('"order"') },
  ]);
});

test.each(['127.0.0.1', 'localhost'])('it answers its own page at %s', async (name) => {
  const headers = { host: `${name}:${port}`, origin: `http://${name}:${port}`, 'sec-fetch-site': 'same-origin' };
  const answer = await ask('/preview', { body: DRAFT, headers });
  expect(JSON.parse(answer.text).outputs).toMatchObject([{ text: '{"pin":"***"}' }]);
});

test.each([
  ['host', 'example.com:PORT'],
  ['host', '127.0.0.1.example.com:PORT'],
  ['host', 'a.localhost:PORT'],
  ['host', '127.0.0.1'],
  ['origin', 'http://example.com'],
  ['origin', 'http://127.0.0.1:1'],
  ['origin', 'https://127.0.0.1:PORT'],
  ['origin', 'null'],
  ['sec-fetch-site', 'cross-site'],
  ['sec-fetch-site', 'same-site'],
])('it refuses %s: %s on every route', async (name, value) => {
  const headers = { [name]: value.replace('PORT', port) };
  for (const [path, body] of [['/'], ['/main.js'], ['/codemirror.js'], ['/start'], ['/preview', DRAFT]]) {
    expect((await ask(path, { headers, body })).status).toBe(403);
  }
});

test.each(['/', '/start', '/missing'])('%s may load nothing from elsewhere, and is not shared', async (path) => {
  const { headers } = await ask(path);
  const directives = headers['content-security-policy'].split('; ');
  expect(directives).toEqual(expect.arrayContaining(["default-src 'none'", "frame-ancestors 'none'"]));
  expect(directives.filter((each) => !/^[\w-]+ '(none|self|script)'$/.test(each))).toEqual([]);
  expect(headers).toMatchObject({ 'x-content-type-options': 'nosniff', 'cache-control': 'no-store' });
  expect(headers).not.toHaveProperty('access-control-allow-origin');
});

test.each([
  [404, '/../server.ts', {}],
  [404, '/%2e%2e/server.ts', {}],
  [404, '/preview', {}],
  [415, '/preview', { body: DRAFT, headers: { 'content-type': 'text/plain' } }],
  [400, '/preview', { body: '{' }],
  [400, '/preview', { body: { ...DRAFT, tenant: '../outside' } }],
  [400, '/preview', { body: { ...DRAFT, from: 'yaml' } }],
  [400, '/preview', { body: { ...DRAFT, recipe: '../infra/tenants' } }],
  [413, '/preview', { body: ' '.repeat(MAX_REQUEST_BYTES + 1) }],
  [413, '/preview', { body: ' '.repeat(MAX_REQUEST_BYTES + 1), headers: { 'transfer-encoding': 'chunked' } }],
])('a bad request gets %s at %s', async (status, path, options) => {
  expect((await ask(path, options)).status).toBe(status);
});

test.each(['../outside.yaml', 'base/../../outside.yaml', 'FOLDER/outside.yaml', 'link/outside.yaml', '.env'])(
  '`extends: %s` reads nothing',
  async (path) => {
    const policy = `version: 1\nextends: ${path.replace('FOLDER', user.folder)}`;
    const answer = await ask('/preview', { body: { ...DRAFT, policy } });
    expect(JSON.parse(answer.text).problems).toMatchObject([{ editor: 'policy', line: 2 }]);
    expect(answer.text).not.toContain('private-word');
  },
);

const previewOf = async (draft) => JSON.parse((await ask('/preview', { body: draft })).text);
const mapping = (file, rest = '') => `version: 1\noutputs: { out: { map: { file: ${file} }, ${rest} } }`;

test('a draft can name a map and a schema in the policy folder that no saved policy names', async () => {
  const { outputs } = await previewOf({ ...DRAFT, policy: mapping('maps/new.jsonata', 'schema: new.json') });
  expect(outputs).toMatchObject([{ text: '{"n":7}' }]);
});

test.each(['../outside.jsonata', 'link/outside.jsonata', '.hidden/map.jsonata', 'keys.json', '.env'])(
  '%s is not read as a map',
  async (file) => {
    const preview = await previewOf({ ...DRAFT, policy: mapping(file) });
    expect(preview).toMatchObject({ problems: [{ editor: 'policy', line: 2 }], files: [] });
    expect(JSON.stringify(preview)).not.toContain('private-word');
  },
);

test("it opens with the policy folder's own sample, if there is one", async () => {
  user.write('policies/input.ndjson', '1\n2\n');
  onTestFinished(() => rmSync(join(user.folder, 'policies/input.ndjson')));
  expect(JSON.parse((await ask('/start')).text).drafts).toMatchObject([{ payload: '1\n2\n', from: 'ndjson' }]);
});

test('every recipe opens with its sample and gives results, and has no files but its own', async () => {
  const { recipes } = JSON.parse((await ask('/start')).text);
  expect(recipes.map(({ title }) => title)).toEqual(listRecipes().map(({ title }) => title));
  for (const { draft } of recipes) {
    const { problems, outputs } = await previewOf(draft);
    expect([...problems, ...outputs.flatMap(({ problem }) => problem ?? [])], draft.recipe).toEqual([]);
    expect(
      outputs.flatMap(({ results }) => results),
      draft.recipe,
    ).not.toEqual([]);
  }
  for (const policy of [SHOP, mapping('maps/new.jsonata')]) {
    expect((await previewOf({ ...recipes[0].draft, policy })).problems).toMatchObject([
      { hint: 'a recipe has only its own files' },
    ]);
  }
});

test("it hashes with the test key, whatever the operator's secret is, and says so", async () => {
  const policy = `version: 1\n${OUTPUTS}fields: [{ path: $.pin, sensitivity: internal, mask: hash }]`;
  const options = { policy: compilePolicy(policy, { secret: LOCAL_SECRET }), context: { tenant: 'shop' } };
  expect(JSON.parse((await ask('/preview', { body: { ...DRAFT, policy } })).text)).toMatchObject({
    outputs: [{ text: transform(DRAFT.payload, options).toString() }],
    notes: expect.arrayContaining([expect.stringContaining('test key')]),
  });
});

test('a preview that runs out of time is given up, and those after it each get their own answer', async () => {
  const previewer = createPreviewer();
  onTestFinished(previewer.stop);
  const preview = (payload, timeoutMs) =>
    previewer.preview({ ...DRAFT, policy: 'version: 1', payload }, new Map(), timeoutMs);
  const [late, ...others] = await Promise.allSettled([preview('1', 0), preview('2'), preview('3')]);
  expect(late.reason.message).toContain('takes too long');
  expect(others.map(({ value }) => value.outputs[0].text)).toEqual(['2', '3']);
});

test('a file is decoded as the library decodes it', async () => {
  const xml = '<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>';
  const headers = { 'content-type': 'application/octet-stream' };
  const post = (body) => fetch(`${playground.url}decode`, { method: 'POST', headers, body });
  expect(await (await post(Buffer.from(xml, 'latin1'))).text()).toBe(xml);
  const mislabelled = await post(Buffer.from(xml));
  expect([mislabelled.status, await mislabelled.text()]).toEqual([422, expect.stringContaining('valid UTF-8')]);
  expect((await ask('/decode', { body: xml, headers: { 'content-type': 'text/plain' } })).status).toBe(415);
});
