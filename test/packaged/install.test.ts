// The package as a user gets it: packed, and installed outside the checkout.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test, vi } from 'vitest';
import { packagePath } from '../../lib/local/package-root.ts';
import { readPolicies } from '../../lib/local/policy-files.ts';
import { installPolicies } from '../../lib/local/policy-sync.ts';
import { type LocalStack, startLocalStack } from '../../lib/local/stack.ts';

const manifest = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
const app = inject('appDirectory');
const root = dirname(app);
const installed = join(app, 'node_modules/treeshift');

const FILES = {
  'order.xml': '<order><email>ada@example.com</email><total>1.10</total></order>',
  'policy.yaml': `version: 1
fields: [{ path: $..email, sensitivity: internal, mask: email }]
outputs: { support: { queue: support } }`,
  'tsconfig.json': JSON.stringify({
    compilerOptions: { strict: true, skipLibCheck: false, module: 'nodenext', target: 'esnext', types: ['node'] },
    files: ['library.ts', 'handler.ts'],
  }),
  'handler.ts': "export { handler } from 'treeshift/functions/transform';",
  'library.ts': `
    import { readFileSync } from 'node:fs';
    import { decode, Kind, loadPolicy, transform } from 'treeshift';
    const result: Buffer = transform(readFileSync('order.xml'), { to: 'json', policy: loadPolicy('policy.yaml') });
    console.log(result.toString(), decode('[]').kind === Kind.List);
    // @ts-expect-error: the types are real, and not \`any\`
    export const wrong = () => transform('{}', { to: 'yaml' });`,
  'spied.mjs': `
    import { appendFileSync } from 'node:fs';
    import { registerHooks } from 'node:module';
    registerHooks({ load(url, context, next) { appendFileSync(process.env.LOADED, url + '\\n'); return next(url, context); } });
    (await import('treeshift')).loadPolicy('policy.yaml');`,
  'invoke.mjs': `
    const { handler } = await import(process.argv[2]);
    const tenant = { dataType: 'String', stringValue: 'globex' };
    const record = { messageId: 'm', body: '{"order":{"total":1.10}}', attributes: {}, messageAttributes: { tenant } };
    console.log(JSON.stringify(await handler({ Records: [record] }, { getRemainingTimeInMillis: () => 60_000 })));`,
};
const MASKED = '{"order":{"email":"a***@example.com","total":"1.10"}}';

const exec = promisify(execFile);
const filesOf = (folder) => readdirSync(folder, { recursive: true }).sort();

let stack: LocalStack;
let typeCheck: unknown;
beforeAll(async () => {
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(app, name), text);
  typeCheck = await exec(packagePath('node_modules/.bin/tsc'), [], { cwd: app }).catch((error) => error);
  // As the CDK and SAM bundle a handler by default.
  await build({
    absWorkingDir: app,
    entryPoints: ['handler.ts'],
    outfile: join(root, 'bundle.cjs'),
    bundle: true,
    platform: 'node',
  });

  stack = await startLocalStack();
  await installPolicies(stack, await readPolicies({ path: packagePath('infra/tenants') }));
});
afterAll(() => stack?.stop());

test('the types pass a strict check that includes libraries', () => {
  expect(typeCheck).toEqual({ stdout: '', stderr: '' });
});

test('every function is exported, and every export is in the package', () => {
  const functions = readdirSync(packagePath('functions')).map((file) => `./functions/${file.replace('.ts', '')}`);
  expect(Object.keys(manifest.exports)).toEqual(expect.arrayContaining(functions));
  for (const target of Object.values(manifest.exports).flatMap((each) => (each.default ? Object.values(each) : each))) {
    expect(readFileSync(join(installed, target)).length).toBeGreaterThan(0);
  }
});

describe('in a clean environment', () => {
  const node = process.execPath;
  const userEnv = { PATH: [dirname(node), '/usr/bin', '/bin'].join(delimiter), HOME: root };
  const run = (command, args, env = {}) => exec(command, args, { cwd: app, env: { ...userEnv, ...env } });
  const bin = join(app, 'node_modules/.bin/treeshift');
  const treeshift = (...args) => run(bin, args);

  test('the command converts, and lists the other commands', async () => {
    expect(await treeshift('convert', 'order.xml', '--to', 'json', '--policy', 'policy.yaml')).toEqual({
      stdout: `${MASKED}\n`,
      stderr: '',
    });
    expect(await treeshift('--help')).toEqual({ stdout: expect.stringContaining('upload'), stderr: '' });
  });

  test('a map compiles with the installed JSONata parser', async () => {
    const { stdout } = await treeshift(
      'convert',
      'order.xml',
      '--to',
      'json',
      '--map',
      '[order.tax ?? 2, order.x ?: 3]',
    );
    expect(stdout).toBe('[2,3]\n');
  });

  test('a batch runs in threads', async () => {
    const [source, out] = ['exports', 'masked'];
    mkdirSync(join(app, source));
    for (let n = 0; n < 100; n++) writeFileSync(join(app, source, `${n}.xml`), FILES['order.xml']);
    const flags = ['--policy', 'policy.yaml', '--as', 'support', '--out', out, '--threads', '2'];
    // A thread that failed would leave a note.
    expect(await treeshift('batch', source, ...flags)).toEqual({
      stdout: expect.stringContaining('100 written'),
      stderr: '',
    });
    expect(readFileSync(join(app, out, '99.xml'), 'utf8')).toContain('a***@example.com');
  });

  test('init copies a recipe whole, which then runs', async () => {
    const folder = 'shop';
    const { stdout } = await treeshift('init', 'order-to-ubl-invoice', folder);
    expect(readFileSync(/explained in (.*)/.exec(stdout)[1], 'utf8')).toContain('UBL');
    const invoice = await treeshift(
      'convert',
      `${folder}/input.json`,
      '--policy',
      `${folder}/policy.yaml`,
      '--as',
      'invoice',
    );
    expect(invoice.stdout).toContain('<cbc:PayableAmount currencyID="EUR">107.47<');
    expect(filesOf(join(installed, 'recipes'))).toEqual(filesOf(packagePath('recipes')));
  });

  test('the library works, and loads no AWS package', async () => {
    expect((await run(node, ['library.js'])).stdout).toBe(`${MASKED} true\n`);
    const LOADED = join(root, 'loaded.txt');
    await run(node, ['spied.mjs'], { LOADED });
    const packages = new Set(readFileSync(LOADED, 'utf8').match(/(?<=node_modules\/)[^/]+/g));
    expect([...packages]).toEqual(expect.arrayContaining(['treeshift', 'yaml']));
    expect([...packages].filter((name) => /aws|smithy|middy|fauxqs/.test(name))).toEqual([]);
  });

  test.each(Object.keys(manifest.exports).filter((path) => path.startsWith('./functions/')))(
    '%s loads',
    async (path) => {
      const script = `import('treeshift${path.slice(1)}').then(({ handler }) => console.log(typeof handler))`;
      expect((await run(node, ['-e', script])).stdout).toBe('function\n');
    },
  );

  test.each(['treeshift/functions/transform', '../bundle.cjs'])('the handler of %s delivers', async (module) => {
    const { stdout } = await run(node, ['invoke.mjs', module], stack.environmentOf());
    expect(stdout).toContain('{"batchItemFailures":[]}');
    expect(await stack.drain('treeshift-dev-out-globex-analytics')).toMatchObject([
      { body: '{"order":{"total":1.10}}' },
    ]);
  });

  test('send and upload reach a stack', async () => {
    await treeshift('upload', 'policy.yaml', '--tenant', 'shop', '--endpoint', stack.endpoint);
    await treeshift('send', 'order.xml', '--tenant', 'shop', '--endpoint', stack.endpoint);
    expect(await stack.drain(stack.inputQueueUrl)).toMatchObject([{ body: FILES['order.xml'] }]);
  });

  test('dev serves every file of the playground, and a preview', async () => {
    const args = ['dev', 'policy.yaml', '--port', '0', '--playground-port', '0'];
    const dev = spawn(bin, args, { cwd: app, env: userEnv });
    const closed = once(dev, 'close');
    onTestFinished(async () => {
      dev.kill('SIGINT');
      await closed;
    });
    let said = '';
    for (const stream of [dev.stdout, dev.stderr]) stream.on('data', (text) => (said += text));
    await vi.waitFor(() => expect(said).toContain('Ctrl+C'), 60_000);
    const [, url] = /playground: (\S+)/.exec(said);

    for (const file of readdirSync(packagePath('lib/playground/page'))) {
      const response = await fetch(file === 'index.html' ? url : url + file);
      expect(await response.text()).toBe(readFileSync(packagePath('lib/playground/page', file), 'utf8'));
    }
    expect(await (await fetch(`${url}codemirror.js`)).text()).toMatch(/cm-editor.*Permission is hereby granted/s);
    const preview = await fetch(`${url}preview`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ tenant: 'policy', policy: FILES['policy.yaml'], payload: FILES['order.xml'] }),
    });
    expect(await preview.json()).toMatchObject({ outputs: [{ text: expect.stringContaining('a***@example.com') }] });
  });
});
