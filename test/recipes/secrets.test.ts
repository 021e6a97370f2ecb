import { expect, test } from 'vitest';
import { renderRecipe } from './support.ts';

const scrub = (event) => JSON.parse(renderRecipe('scrub-secrets', JSON.stringify(event))[0]);

test.each([
  'pwd',
  'db_passwd',
  'passphrase',
  'cookies',
  'credentials',
  'api_keys',
  'AccessKey',
  'private_key_pem',
  'sessionId',
])('a log loses its %s, and keeps a count of tokens', (name) => {
  const line = (value) => JSON.stringify({ [name]: value, max_tokens: 100, msg: `sent Cookie: ${value}` });
  expect(renderRecipe('scrub-secrets', line('tiger'))).toEqual([line('***')]);
});

test('a log loses a cookie that only its message holds', () => {
  expect(renderRecipe('scrub-secrets', '{"msg":"Set-Cookie: sid=a81f"}')).toEqual(['{"msg":"Set-Cookie: ***"}']);
});

test.each(
  `X-Auth-Key Ocp-Apim-Subscription-Key x-functions-key X-Master-Key DD-APPLICATION-KEY X-Auth Proxy-Authorization
  X-Shopify-Hmac-Sha256 X-Amz-Security-Token AccountKey signing_key`.split(/\s+/),
)('the header %s is redacted in every layout', (name) => {
  const createEvents = (value) => [
    { headers: { [name]: value, Accept: 'text/html' } },
    { headers: [{ name, value }] },
    { headers: [[name, value]] },
    { body: JSON.stringify({ [name]: value, error: `bad ${value}` }) },
  ];
  expect(createEvents('k7Qp2xVb').map(scrub)).toEqual(createEvents('***'));
});

test.each([
  ['sent X-Auth-Key: k7Qp2xVb, twice', 'sent X-Auth-Key: ***, twice'],
  ['Ocp-Apim-Subscription-Key: k7Qp2xVb', 'Ocp-Apim-Subscription-Key: ***'],
  ['{"X-Auth-Key":"k7Qp2xVb","cvc":"123","trunc', '{"X-Auth-Key":"***","cvc":"***","trunc'],
  ['a=1&password=k7Qp2xVb&card%5Bcvc%5D=123', 'a=1&password=***&card%5Bcvc%5D=***'],
  ['the PIN is 4821', 'the PIN is ***'],
])('the text %j becomes %j', (body, expected) => {
  expect(scrub({ body })).toEqual({ body: expected });
});

test('an amount that equals the CVC stays', () => {
  const amounts = { amount: 123, total: '123', price: '123.45' };
  expect(scrub({ cvc: '123', note: 'cvc 123', ...amounts })).toEqual({ cvc: '***', note: 'cvc ***', ...amounts });
  expect(renderRecipe('scrub-secrets', '<p><cvv>123</cvv><amount>123</amount></p>')[0]).toContain(
    '<cvv>***</cvv><amount>123<',
  );
});

test('keys that are no secrets stay', () => {
  const event = {
    key: 'a/b.json',
    partitionKey: 'p1',
    oauth: { scope: 'read' },
    headers: { 'Idempotency-Key': 'i1', Accept: ['a/b', 'c/d'] },
  };
  expect(scrub(event)).toEqual(event);
});

test('what no rule can read is redacted whole', () => {
  expect(scrub({ rawHeaders: ['Authorization', 'k7Qp'] })).toEqual({ rawHeaders: ['***', '***'] });
  expect(scrub({ isBase64Encoded: true, body: 'cHdkPXg=' })).toEqual({ isBase64Encoded: true, body: '***' });
});
