// Hiding features in combination: documents in strings, decoded values, `copies`, `reveal` and detectors.
import { describe, expect, it } from 'vitest';
import { transform } from '../../lib/index.ts';
import { compiled, got, TOP } from './keys/support.ts';
import { hide } from './views.ts';

const json = JSON.stringify;
const detect = (...types) => ({ detect: types.map((type) => ({ type, sensitivity: 'restricted' })) });

function applyMap(map, input, definition, options = {}) {
  const text = typeof input === 'string' ? input : json(input);
  const context = { tenant: 'acme' };
  return transform(text, { to: 'json', map, policy: compiled(definition), context, ...options }).toString();
}

describe('an e-mail address in URL-encoded text', () => {
  it.each([
    ['{"to":"ana@example.com"}', '{"to":"***"}'],
    ['Ana Lee <ana+shop@example.com>', 'Ana Lee <***>'],
    ['["éric@example.com","o\'neil@example.com"]', '["***","***"]'],
    ['éric@example.com', '***'],
    ['/reset?to=ana@example.com&step=2', '/reset?to=***&step=2'],
  ])('is masked without the escapes around it: %s', (text, expected) => {
    const encoded = { text: encodeURIComponent(text) };
    expect(decodeURIComponent(got(encoded, detect('email')).text)).toBe(expected);
  });

  it('leaves the document for the rules that a map applies to it', () => {
    const text = json({ ssn: '078051120', to: 'ana@example.com' });
    const input = { component: encodeURIComponent(text), url: encodeURI(text) };
    const definition = { ...detect('email'), fields: [hide('$..ssn')] };
    const masked = { ssn: '***', to: '***' };
    const map = '[$parse($decodeUrlComponent(component)), $parse($decodeUrl(url))]';
    expect(applyMap(map, input, definition)).toBe(json([masked, masked]));
  });
});

describe('a JSON number in a document in a string', () => {
  const rules = [hide(['$.id', '$.cvc'], 'redact', { copies: true })];
  const maskBody = (body) => got({ id: '12345678', cvc: '123', body }, rules).body;

  it.each([
    ['{ "amount": 123 }', '{ "amount": 123 }'],
    ['{"amount":123,"note":"cvc 123"}', '{"amount":123,"note":"cvc ***"}'],
    [json({ inner: '[123,"123"]' }), json({ inner: '[123,"***"]' })],
    ['{"customer":12345678}', '{"customer":"***"}'],
  ])('is a copy as it is outside a string: %s', (body, expected) => expect(maskBody(body)).toBe(expected));

  it('gets quotes around its mask if a detector finds it by its name', () => {
    const input = { a: '{"password":12345678}', b: '{"ssn":123456789,"count":2}' };
    expect(got(input, detect('secret', 'ssn'))).toEqual({ a: '{"password":"***"}', b: '{"ssn":"***","count":2}' });
  });
});

describe('`reveal`, for a reader below its level', () => {
  const rules = [hide('$..customer', 'encrypt', { reveal: true })];
  const token = got({ customer: 'Ana' }, [hide('$..customer', 'encrypt')]).customer;

  it('redacts plaintext in a document in a string, and keeps a token', () => {
    const input = { plain: '{"customer":"Ana"}', xml: '<customer>Ana</customer>', token: `{ "customer": "${token}" }` };
    expect(got(input, rules)).toEqual({ ...input, plain: '{"customer":"***"}', xml: '<customer>***</customer>' });
    expect(got(input, rules, TOP)).toEqual(input);
  });

  it('redacts plaintext in a decoded value', () => {
    const data = btoa(json([{ customer: 'Ana' }, { customer: token }]));
    expect(applyMap('$parse($base64decode(data)).customer', { data }, rules)).toBe(json(['***', token]));
  });
});

describe('`copies` in a value that a map decodes', () => {
  const rules = [hide('$.name', 'redact', { copies: 'words' }), hide('$..ssn', 'hash', { copies: true })];

  it('are those of the document', () => {
    const input = { name: 'Mira Quill', text: btoa('Ms Quill rang'), data: btoa('{"by":"MIRA","n":1}') };
    expect(applyMap('[$base64decode(text), $parse($base64decode(data))]', input, rules)).toBe(
      json(['Ms *** rang', { by: '***', n: 1 }]),
    );
  });

  it('are those of the value itself', () => {
    const person = { ssn: '078-05-1120', note: 'is 078051120' };
    const expected = json({ ssn: got(person, rules).ssn, note: 'is ***' });
    expect(applyMap('$parse($base64decode(data))', { data: btoa(json(person)) }, rules)).toBe(expected);
  });

  it('are those of its own line of NDJSON', () => {
    const input = ['Mira', 'Ana'].map((name) => json({ name, text: btoa('Mira, Ana') })).join('\n');
    expect(applyMap('$base64decode(text)', input, rules, { from: 'ndjson', to: 'ndjson' })).toBe(
      '"***, Ana"\n"Mira, ***"\n',
    );
  });
});

describe('a number that a detector masks in URL-encoded JSON', () => {
  it.each(['redact', 'partial', 'hash', 'encrypt'])('leaves a document that the rules act on: %s', (mask) => {
    const definition = { fields: [hide('$..ssn')], detect: [{ type: 'card', sensitivity: 'restricted', mask }] };
    const payment = { card: 4111111111111111, ssn: '078051120', note: 'a:***, "b"', count: 12 };
    const expected = got({ ...payment, card: '4111111111111111' }, definition);
    const input = { form: `payload=${encodeURIComponent(json(payment))}` };
    const decoded = applyMap('$decodeUrlComponent($substringAfter(form, "="))', input, definition);
    expect(JSON.parse(JSON.parse(decoded))).toEqual(expected);
  });
});

describe('`copies` in names', () => {
  const rules = [hide('$.user', 'redact', { copies: 'words' })];
  const user = { id: 'u-48213', name: 'Mark Price', sortBy: 'created_at', cvc: '123' };
  const maskNames = (names, context) => got({ user, names }, rules, context).names;

  it('masks a name that holds an id or a full name', () => {
    const names = { 'u-48213': 1, 'MARK PRICE': 2, 'cart:u-48213': 3, 'u-50000': 4 };
    expect(maskNames(names)).toEqual({ '***1': 1, '***2': 2, '***3': 3, 'u-50000': 4 });
    expect(maskNames(names, TOP)).toEqual(names);
    expect(maskNames(json(names))).toBe(json(maskNames(names)));
  });

  it('keeps a name that equals a hidden word or short number', () => {
    const names = { price: 1, 'Unit Price': 2, created_at: 3, 123: 4 };
    expect(maskNames(names)).toEqual(names);
  });

  it('masks the names of elements and attributes', () => {
    expect(
      got('<r><id>u48213</id><n u48213="1"><u48213>2</u48213></n></r>', [hide('$.r.id', 'redact', { copies: true })], {
        to: 'json',
      }),
    ).toBe(json({ r: { id: '***', n: { '@***1': '1', '***2': '2' } } }));
  });

  it('does not let `select` confirm a name', () => {
    expect(maskNames({ 'u-48213': 1, total: 2 }, { select: 'names/u-48213,names/total' })).toEqual({ total: 2 });
  });
});

it('finds the date of a hidden timestamp where its time is spelled differently', () => {
  const notes = ['1984-07-21T00:00:00.000Z', '1984-07-21 00:00', '1984-07-21T00:00:01Z'];
  expect(got({ born: '1984-07-21T00:00:00Z', notes }, [hide('$.born', 'redact', { copies: true })]).notes).toEqual([
    '***T00:00:00.000Z',
    '*** 00:00',
    notes[2],
  ]);
});

it("does not show a hidden value through a detector's mask on the whole string", () => {
  const detector = { pattern: '.*secret.*', sensitivity: 'restricted', mask: { type: 'truncate', keep: 12 } };
  const body = '{"ssn":12345,"note":"secret"}';
  expect(got({ body }, { fields: [hide('$..ssn')], detect: [detector] }).body).not.toContain('12345');
});

describe('detectors on names', () => {
  it("keep OData's annotations, which look like addresses", () => {
    const annotations = {
      'items@odata.count': 2,
      'items@odata.nextLink': '/items?page=2',
      '_owner_value@OData.Community.Display.V1.FormattedValue': 'Sales',
      '_owner_value@Microsoft.Dynamics.CRM.lookuplogicalname': 'team',
    };
    const input = { ...annotations, body: json(annotations) };
    expect(got({ ...input, 'ana@odata.org': 1 }, detect('email'))).toEqual({ ...input, '***1': 1 });
  });

  it('keep the names in a string with `detect: false`', () => {
    const definition = { ...detect('email'), fields: [{ path: '$.body', detect: false }] };
    const body = '{ "ana@example.com": 1 }';
    expect(got({ body, other: body }, definition)).toEqual({ body, other: '{"***1":1}' });
  });
});

it.each(['&#160;', '&#xA0;', '&amp;nbsp;'])('masks only the IBAN that %s groups in XML in a string', (entity) => {
  const body = `<p>Pay to ${'DE89 3704 0044 0532 0130 00'.replaceAll(' ', entity)} today</p>`;
  expect(got({ body }, detect('iban')).body).toBe('<p>Pay to *** today</p>');
});
