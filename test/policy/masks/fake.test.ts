import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import * as words from '../../../lib/policy/masks/fake-words.ts';
import { stringNode } from '../../../lib/tree/build.ts';
import { apply, contextOf, maskOf, ROTATED } from './masking.ts';

const acme = contextOf();
const fakerOf = (as) => {
  const mask = maskOf({ type: 'fake', as });
  return (text) => mask.apply(stringNode(text), acme).text;
};

// Computed in Python from docs/keys.md. Users store such results: they must never change.
test.each([
  ['name', 'Zeno Langshaw'],
  ['name', 'Otto Eastcott', 'globex'],
  ['name', 'Niko Willowwick', 'acme', 2],
  ['firstName', 'Ugo'],
  ['lastName', 'Briarson'],
  ['email', 'ravi.ivyridge4522@example.org'],
  ['phone', '+1-313-555-0173'],
  ['street', '123 Willowgate Street'],
  ['city', 'Caldbrook'],
  ['company', 'Birchham Foods Group'],
])('as a %s, Mira Quill is %s', (as, masked, tenant = 'acme', key = 1) => {
  expect(apply({ type: 'fake', as, key }, stringNode('Mira Quill'), tenant, ROTATED).text).toBe(masked);
});

test('the word lists are frozen', () => {
  const lines = Object.entries(words).map(([name, list]) => `${name} ${list.join(' ')}`);
  expect(createHash('sha256').update(lines.sort().join('\n')).digest('hex')).toBe(
    '060ec166a9d24efa36052597dc7f6287ca80de25aaa6a71b0b3e81891b8cecc5',
  );
});

test.each([
  ['name', /^[A-Z][a-z]+ [A-Z][a-z]+$/],
  ['email', /^[a-z]+\.[a-z]+\d+@example\.(com|net|org)$/],
  ['phone', /^\+1-[2-9]\d\d-555-01\d\d$/],
  ['street', /^[1-9]\d* \w+ \w+$/],
  ['company', /^\w+ \w+ \w+$/],
])('every %s has its form, in 35 characters at most', (as, form) => {
  const fakes = Array.from({ length: 2000 }, (_, n) => String(n)).map(fakerOf(as));
  expect(fakes.filter((fake) => !form.test(fake) || fake.length > 35)).toEqual([]);
  expect(new Set(fakes).size).toBeGreaterThan(1500);
});

test('never gives back the value, or one of its names, however that is written', () => {
  const [first, whole, phone] = ['firstName', 'name', 'phone'].map(fakerOf);
  for (const name of words.FIRST_NAMES) {
    for (const text of [name, name.toUpperCase(), ` ${name}`, `${name[0]}\u0301${name.slice(1)}`, `Dr ${name} Quill`]) {
      expect([first(text), whole(text).split(' ')[0]]).not.toContain(name);
    }
  }
  for (const area of words.AREA_CODES) {
    for (let line = 100; line < 120; line++) expect(phone(`(${area}) 555 0${line}`)).not.toContain(`-0${line}`);
  }
  expect(first(words.FIRST_NAMES.join(' '))).toBe('***');
});

test.each(['name', 'email', 'phone', 'city'])('as a %s, an empty string stays empty', (as) => {
  expect(fakerOf(as)('')).toBe('');
});
