import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { workspace } from '../cli/program.ts';
import { launchChromium } from './chromium.ts';

const user = workspace();
let browser;
let url;
let page;
let codemirror;
/** Script errors, breaches of the content security policy, and requests to anywhere else. */
let trouble;

beforeAll(async () => {
  browser = await launchChromium();
  const dev = await user.dev('--playground-port', '0');
  url = /playground: (\S+)/.exec(dev.seen.stdout)[1];
});
afterAll(() => Promise.all([browser?.close(), user.remove()]));

beforeEach(async () => {
  trouble = [];
  page = await browser.newPage({
    viewport: { width: 1400, height: 860 },
    permissions: ['clipboard-read', 'clipboard-write'],
  });
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('console', (message) => /Content Security|Trusted/.test(message.text()) && trouble.push(message.text()));
  page.on('request', (request) => request.url().startsWith(url) || trouble.push(request.url()));
  await page.goto(url);
  codemirror = await page.evaluateHandle('import("/codemirror.js")');
  await settled();
});
afterEach(async () => {
  await page.close();
  expect(trouble).toEqual([]);
});

const field = (name) => page.getByLabel(name, { exact: true });
const DRAFT = 'Tenant or recipe';
const output = (name) => page.locator(`article[aria-label=${name}]`);
const textOf = (name) => output(name).locator('pre').textContent();
const marked = (change) => output('support').locator(`mark.${change}`).allTextContents();
const status = () => page.getByRole('status').textContent();
const state = () => page.locator('#results').getAttribute('data-state');
const settled = () => expect.poll(state).not.toBe('pending');

const underlined = async (name) => (await field(name).locator('.cm-lintRange-error').allTextContents()).join('');
const coloured = (name, kind) => field(name).locator(`.tok-${kind}`).allTextContents();
const button = (name) => page.getByRole('button', { name });

/** Only the lines in sight are in the page, so this asks the editor. */
const contentOf = (name) =>
  field(name).evaluate((it, { EditorView }) => {
    const { doc, selection } = EditorView.findFromDOM(it).state;
    return { text: doc.toString(), rest: doc.sliceString(selection.main.head) };
  }, codemirror);

async function paste(name, text) {
  await field(name).press('ControlOrMeta+a');
  await page.keyboard.insertText(text);
  await expect.poll(async () => (await contentOf(name)).text).toBe(text);
}

async function edit(name, old, text) {
  await paste(
    name,
    (await contentOf(name)).text.replace(old, () => text),
  );
  await settled();
}

async function openFile(editor, name, buffer) {
  const chooser = page.waitForEvent('filechooser');
  await page.locator(`#${editor}-editor`).getByRole('button', { name: 'Open file' }).click();
  await (await chooser).setFiles({ name, buffer, mimeType: 'application/octet-stream' });
}

async function choose(name, value) {
  await field(name).selectOption(value);
  await settled();
}

test('it opens with a sample, and marks what each output changes', async () => {
  expect(await page.locator('article h2').allTextContents()).toEqual(['support', 'ledger']);
  expect(await marked('masked')).toEqual([
    '"***"',
    '"e***@example.com"',
    '"**************4300"',
    '"Visa ************1111"',
  ]);
  expect(await marked('translated')).toEqual(['"Gebucht"']);
  expect(await marked('formatted')).toEqual(['"14.03.2026"', '"12.500,50\u00a0€"']);
  expect(await textOf('ledger')).toBe(
    JSON.stringify({ payment: { id: '000482', payer: { iban: 'NL91ABNA0417164300' } } }, null, 2),
  );
  expect(await output('ledger').locator('footer').textContent()).toContain('7 not selected');
});

test('the outputs follow the keys, the policy and the switches', async () => {
  await paste('Payload', '{"payment":{"valueDate":"2026-03-14","id":""}}');
  for (let step = 0; step < 3; step++) await page.keyboard.press('ArrowLeft');
  await page.keyboard.type('typed');
  await settled();
  expect(await textOf('ledger')).toContain('"id": "typed"');

  await choose('Locale', 'en-US');
  expect(await marked('formatted')).toEqual(['"Mar 14, 2026"']);

  await edit('Policy', 'fields:', 'fields:\n  - { path: $..id, sensitivity: restricted, mask: drop }');
  expect(await textOf('support')).not.toContain('typed');
  expect(await output('support').getByLabel('dropped').textContent()).toBe('payment/id');

  await choose('Format', 'xml');
  expect(await status()).toContain('fix the payload');
});

test('each tenant keeps its edits, which can be copied', async () => {
  await edit('Policy', '# A sample', '# My');
  await choose(DRAFT, 'recipes/order-to-ubl-invoice');
  await expect.poll(() => field('Policy').evaluate((it) => it.parentElement.scrollTop)).toBe(0);
  await choose(DRAFT, 'globex');
  expect(await marked('translated')).toEqual(['Expédiée']);
  await choose(DRAFT, 'acme');
  await page.getByRole('button', { name: 'Copy' }).click();
  await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toMatch(/^# My tenant/);
});

test.each([
  ['Payload', 'Policy', '</p:amount>', '</p:amt>', 6, 'p:amt'],
  ['Policy', 'Payload', 'to: json', 'to: jsno', 16, 'jsno'],
])(
  'an error in the %s is shown at its line, and the outputs as out of date',
  async (name, other, good, bad, line, at) => {
    await edit(name, good, bad);
    expect(await field(name).getAttribute('aria-invalid')).toBe('true');
    expect(await field(other).getAttribute('aria-invalid')).toBe('false');
    expect(await status()).toBe(`These outputs are out of date: fix the ${name.toLowerCase()}.`);
    expect(await page.locator('#outputs').evaluate((it) => getComputedStyle(it).opacity)).toBe('0.4');

    expect(await underlined(name)).toContain(at);
    await button(`Line ${line}:`).press('Enter');
    expect((await contentOf(name)).rest.split('\n')[0]).toContain(at);

    await edit(name, bad, good);
    expect([await state(), await page.locator('.cm-lintRange, .problem:visible').count()]).toEqual(['current', 0]);
  },
);

test('each language is coloured, and the payload by what it holds', async () => {
  expect(await coloured('Payload', 'attribute')).toContain('ccy');
  expect(await coloured('Policy', 'name')).toContain('extends');
  const colourOf = (locator) => locator.first().evaluate((it) => getComputedStyle(it).color);
  expect(await colourOf(field('Policy').locator('.tok-name'))).not.toBe(await colourOf(field('Policy')));
  await paste('Payload', '{"a":[1,"b"]}');
  await expect.poll(() => coloured('Payload', 'name')).toEqual(['"a"']);
  await paste('Payload', '{"a":1}\n{"b":2}');
  await expect.poll(() => coloured('Payload', 'name')).toEqual(['"a"', '"b"']);
  await paste('Policy', 'outputs:\n  a:\n    map: |\n      $sum(n)\n');
  await expect.poll(() => coloured('Policy', 'attribute')).toEqual(['$sum']);
});

test("keys and values are completed from the policy's schema, with what they mean", async () => {
  const options = () => page.locator('.cm-tooltip-autocomplete li').allTextContents();
  const accept = (key, text) =>
    // A list takes no key in its first moments.
    page.waitForTimeout(150).then(async () => {
      await page.keyboard.press(key);
      expect((await contentOf('Policy')).text).toBe(`version: 1\n${text}`);
    });
  await paste('Policy', 'version: 1\n');
  await page.keyboard.type('comm');
  await expect.poll(options).toEqual(['comments']);
  expect(await page.locator('.cm-completionInfo').textContent()).toContain('XML comments');
  await accept('Enter', 'comments: ');
  await expect.poll(options).toEqual(['drop', 'keep']);
  await accept('Tab', 'comments: drop');
});

test('an error in a map is underlined in the policy, or in the tab of its file', async () => {
  await edit('Policy', 'to: json', 'map: |\n      { "😀": $txet(id) }');
  expect(await underlined('Policy')).toBe('$txet');

  await choose(DRAFT, 'northbank');
  await button('maps/entry.jsonata').click();
  await edit('Policy', '$text', '$txet');
  await button(/^Policy/).click();
  expect(await underlined('Policy')).toBe('maps/entry.jsonata');
  await button('Line 3:').click();
  expect([await underlined('Policy'), (await contentOf('Policy')).rest]).toEqual([
    '$txet',
    expect.stringMatching(/^\$txet/),
  ]);

  await edit('Policy', '$txet(amount)', '"edited"');
  await choose(DRAFT, 'globex');
  await choose(DRAFT, 'northbank');
  expect(await textOf('debits')).toContain('edited CHF');
});

test('each result is shown by itself, and so is a `when` that did not hold', async () => {
  await choose(DRAFT, 'northbank');
  expect(await output('credits').locator('summary').allTextContents()).toEqual([
    'Message 1 of 2 · from record 1 · 85 bytes',
    'Message 2 of 2 · from record 3 · 83 bytes',
  ]);
  const results = await output('credits').locator('pre').allTextContents();
  expect(results.map((text) => JSON.parse(text).amount)).toEqual(['1200.50 CHF', '15.00 EUR']);
  await edit('Payload', '"debit"', '"other"');
  expect(await output('debits').textContent()).toContain('does not hold: `@type` = "debit"');
});

test('a recipe opens with its sample and its files, and what its schema refuses is shown', async () => {
  await choose(DRAFT, 'recipes/camt053-to-json');
  await field('Indent outputs').check();
  expect(await page.locator('#tabs button').allTextContents()).toEqual(['Policy', 'entry.schema.json']);
  expect(await output('ledger').locator('pre').count()).toBe(2);
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });

  await edit('Payload', /Ccy="EUR"/g, 'Ccy="euro"');
  expect(await output('ledger').locator('.problem').textContent()).toContain('`currency` must match');
  expect(await output('ledger').locator('mark.refused').allTextContents()).toEqual(['"euro"']);
});

test.each([
  [
    'json',
    '{"a":[1.10,{},[],"x, {y}"],"pin":1}',
    '{\n  "a": [\n    1.10,\n    {},\n    [],\n    "x, {y}"\n  ],\n  "pin": "***"\n}',
  ],
  ['ndjson', '[{"pin":1},[2]]', '{\n  "pin": "***"\n}\n[\n  2\n]\n'],
  [
    'xml',
    '<r k="1"><p>a <b>b</b><i/></p><s> </s><t>&lt;</t><o><pin>1</pin></o></r>',
    '<r k="1">\n  <p>a <b>b</b><i/></p>\n  <s> </s>\n  <t>&lt;</t>\n  <o>\n    <pin>***</pin>\n  </o>\n</r>',
  ],
])('%s is indented on request, with its values and marks as they were', async (to, payload, indented) => {
  const fields = [{ path: '$..pin', sensitivity: 'internal' }];
  await paste(
    'Policy',
    JSON.stringify({ version: 1, fields, outputs: { support: { to, xml: { declaration: false } } } }),
  );
  await edit('Payload', /.*/s, payload);
  const sent = await textOf('support');
  expect(sent).not.toContain('\n ');
  await field('Indent outputs').check();
  expect([await textOf('support'), await marked('masked')]).toEqual([indented, [expect.stringContaining('***')]]);
  await field('Indent outputs').uncheck();
  expect(await textOf('support')).toBe(sent);
});

test('a file is opened in its own encoding or not at all, and that can be undone', async () => {
  const xml = '<payment><id>é</id></payment>';
  const problem = () => page.locator('#payload-problem').textContent();
  await openFile('payload', 'a.xml', Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${xml}`, 'latin1'));
  await expect.poll(() => textOf('ledger')).toContain('"id": "é"');
  await openFile('payload', 'b.xml', Buffer.from(`\ufeff${xml.replace('é', 'ü')}`, 'utf16le'));
  await expect.poll(() => textOf('ledger')).toContain('"id": "ü"');
  await openFile('payload', 'c.xml', Buffer.from(xml, 'latin1'));
  await expect.poll(problem).toContain('c.xml cannot be read: the input is not valid UTF-8');
  await openFile('payload', 'd.xml', Buffer.alloc(2 ** 20 + 1, ' '));
  await expect.poll(problem).toContain('d.xml has more than 1 MiB');

  await openFile('policy', 'p.yaml', Buffer.from('version: 1\noutputs: { lines: {} }'));
  await openFile('payload', 'e.jsonl', Buffer.from('1\r\n2\r\n'));
  await expect.poll(() => textOf('lines')).toBe('1\n2\n');
  await field('Policy').press('ControlOrMeta+z');
  expect((await contentOf('Policy')).text).toMatch(/^# A sample/);
});

test('a file that is dropped on an editor takes the place of its text', async () => {
  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File(['{"payment":{"id":"dropped"}}'], 'a.json'));
    return transfer;
  });
  await field('Payload').dispatchEvent('drop', { dataTransfer });
  await expect.poll(() => textOf('ledger')).toContain('"id": "dropped"');
});

test('an answer that comes after more was typed is never shown', async () => {
  const held = [];
  await page.route('**/preview', (route) => held.push(route));
  await paste('Payload', '{"payment":{"id":"older"}}');
  await expect.poll(() => held.length).toBe(1);
  await paste('Payload', '{"payment":{"id":"newer"}}');
  await held[0].continue();
  await expect.poll(() => held.length).toBe(2);
  expect([await state(), await textOf('ledger')]).toEqual(['pending', expect.stringContaining('000482')]);
  await held[1].continue();
  await settled();
  expect(await textOf('ledger')).toContain('newer');
});

test('it says when the server is gone or refuses, and recovers', async () => {
  await page.route('**/preview', (route) => route.abort());
  await edit('Payload', '482', '483');
  expect(await status()).toContain('out of date: treeshift dev does not answer');
  await page.unrouteAll();
  await edit('Payload', '483', '484');
  expect([await state(), await textOf('ledger')]).toEqual(['current', expect.stringContaining('000484')]);

  await page.route('**/preview', (route) => route.continue({ postData: ' '.repeat(5 * 2 ** 20) }));
  await edit('Payload', '484', '485');
  expect(await status()).toContain('more than 4 MiB');
});

test('markup in a payload, a policy or an error stays text', async () => {
  const markup = '<img src=x onerror=alert(1)><script>alert(1)</script>';
  const fields = [{ path: '$..pin', access: 'no-access' }];
  await paste('Policy', JSON.stringify({ version: 1, fields, roles: { [markup]: 'public' } }));
  await edit('Payload', /.*/s, JSON.stringify({ [markup]: { pin: 1, text: markup } }));
  for (const part of ['h2', 'pre', 'del'])
    expect(await page.locator(`article ${part}`).textContent()).toContain(markup);
  await edit('Policy', '"version"', `"${markup}":1,"version"`);
  expect(await page.locator('#policy-problem').textContent()).toContain(markup);
  expect(await page.locator('main img, main script').count()).toBe(0);
});

test('the Tab key reaches every control in order, and a narrow window needs no sideways scrolling', async () => {
  await page.setViewportSize({ width: 360, height: 700 });
  const controls = [DRAFT, 'Locale', 'Indent outputs', 'Format', 'Open file…', 'Payload'];
  controls.push('Policy', 'base/pii.yaml', 'Copy', 'Open file…', 'Policy', expect.stringContaining('Gebucht'));
  const reached = [];
  for (const _ of controls) {
    await page.keyboard.press('Tab');
    reached.push(
      await page
        .locator(':focus')
        .last()
        .evaluate((it) => it.ariaLabel ?? (it.labels?.[0] ?? it).textContent),
    );
  }
  expect(reached).toEqual(controls);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});
