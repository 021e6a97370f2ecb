/** @import { Draft, Preview, Start } from '../protocol.ts' */
import { completePolicy } from './completion.js';
import { element, find } from './dom.js';
import { offerLocales } from './locales.js';
import { outputsOf } from './outputs.js';
import { createPayloadEditor } from './payload-editor.js';
import { createPolicyEditor } from './policy-editor.js';

const [choice, locale, from] = ['#draft', '#locale', '#from'].map((id) => find(id, HTMLSelectElement));
const indent = find('#indent', HTMLInputElement);
const [results, status, outputs, copy] = ['#results', '#status', '#outputs', '#copy'].map((id) =>
  find(id, HTMLElement),
);

/**
 * Each tenant's and recipe's as it was left, by its option's value.
 * @type {Map<string, Draft>}
 */
const drafts = new Map();
/** @type {Draft | undefined} */
let latest;
/** @type {Preview | undefined} */
let shown;
/** @type {Pick<Preview, 'levels' | 'roles'>} */
let words = {};
/** @type {object} */
let policySchema = {};
let isAsking = false;

const payload = createPayloadEditor(update, from);
const policy = createPolicyEditor(update, (context) => completePolicy(context, policySchema, words));

/**
 * @param {string} path
 * @param {RequestInit} [options]
 * @returns {Promise<unknown>}
 */
async function ask(path, options) {
  const response = await fetch(path, options).catch(() => {
    throw new Error('treeshift dev does not answer. Start it again, then type on');
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/**
 * @param {'pending' | 'current' | 'stale'} state
 * @param {string} [text]
 */
function setState(state, text) {
  results.dataset.state = state;
  outputs.ariaBusy = String(state === 'pending');
  if (text === undefined) return;
  results.classList.toggle('outdated', state === 'stale');
  outputs.inert = state === 'stale';
  if (status.textContent !== text) status.textContent = text;
}

/** @param {unknown} reason */
function showStale(reason) {
  const lead = outputs.hasChildNodes() ? 'These outputs are out of date' : 'There are no outputs';
  setState('stale', `${lead}: ${reason instanceof Error ? reason.message : reason}.`);
}

function drawOutputs() {
  outputs.replaceChildren(...(shown === undefined ? [] : outputsOf(shown, indent.checked)));
}

/** @param {Preview | Error} answer */
function show(answer) {
  if (answer instanceof Error) return showStale(answer);
  const problems = [...answer.problems, ...answer.outputs.flatMap(({ problem }) => problem ?? [])];
  payload.show(problems.filter(({ editor }) => editor === 'payload'));
  policy.show(
    problems.filter(({ editor }) => editor === 'policy'),
    answer.files,
  );
  if (answer.locales) {
    offerLocales(locale, answer.locales);
    words = answer;
  }
  if (answer.problems.length > 0) return showStale(`fix the ${problems.map(({ editor }) => editor).join(' and the ')}`);
  shown = answer;
  drawOutputs();
  setState('current', 'The outputs are up to date.');
}

/** One question is asked at a time, and its answer is shown only if nothing has been typed since. */
async function update() {
  latest = {
    .../** @type {Draft} */ (drafts.get(choice.value)),
    ...policy.texts(),
    payload: payload.text(),
    from: from.value || undefined,
    locale: locale.value || undefined,
  };
  drafts.set(choice.value, latest);
  setState('pending');
  if (isAsking) return;
  isAsking = true;
  for (let asked; asked !== latest;) {
    asked = latest;
    const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(asked) };
    const answer = await ask('preview', request).catch((error) => error);
    if (asked === latest) show(/** @type {Preview | Error} */ (answer));
  }
  isAsking = false;
}

function openDraft() {
  const draft = /** @type {Draft} */ (drafts.get(choice.value));
  payload.load(draft.payload);
  policy.load(draft);
  from.value = draft.from ?? '';
  return update();
}

async function copyPolicy() {
  copy.textContent = await navigator.clipboard.writeText(policy.shownText()).then(
    () => 'Copied',
    () => 'The browser refused',
  );
  setTimeout(() => copy.replaceChildren('Copy'), 1500);
}

/**
 * @param {string} label
 * @param {Start['recipes']} entries
 */
function groupOf(label, entries) {
  const options = entries.map(({ title, draft }) => {
    const value = draft.recipe === undefined ? draft.tenant : `recipes/${draft.recipe}`;
    drafts.set(value, draft);
    return new Option(title, value);
  });
  return element('optgroup', { label }, ...options);
}

async function open() {
  const start = /** @type {Start} */ (await ask('start'));
  policySchema = /** @type {object} */ (await ask('policy.schema.json'));
  const tenants = start.drafts.map((draft) => ({ title: draft.tenant, draft }));
  choice.append(groupOf('Tenants', tenants), groupOf('Recipes', start.recipes));
  from.append(new Option('Detect', ''), ...start.formats.map((format) => new Option(format)));
  offerLocales(locale, []);
  for (const control of [locale, from]) control.addEventListener('input', update);
  choice.addEventListener('input', openDraft);
  indent.addEventListener('input', drawOutputs);
  copy.addEventListener('click', copyPolicy);
  await openDraft();
}

await open().catch(showStale);
