// What the recipes' pages say of other input than their samples.
import { expect, test } from 'vitest';
import { failureOf } from '../support/errors.ts';
import { editSample, renderRecipe } from './support.ts';

test.each([
  ['camt053-to-json', /BkToCstmrStmt/g, 'BkToCstmrAcctRpt', 'missing_field'],
  ['json-to-pain001', '80.2', '80.205', 'schema'],
  ['json-to-pain001', '80.2', '80.2, "currency": "USD"', 'schema'],
  ['json-to-pain001', 'NL91', '91', 'schema'],
  ['order-to-ubl-invoice', '"currency"', '"discount": 5, "currency"', 'schema'],
  ['order-to-ubl-invoice', '"vat": 7', '"vat": 0', 'schema'],
  ['soap-to-json', /GetStockResponse/g, 'GetPriceResponse', 'map'],
  ['soap-to-json', /.*/s, '<html><body>Bad gateway</body></html>', 'map'],
  ['route-by-content', '"orders"', '"order"', 'schema'],
  ['mask-test-data', 'DE89', 'DE88', 'schema'],
  ['tokenise-and-reveal', 'enc_1_R', 'enc_1_S', 'type', 'reply.'],
  ['camt053-to-json', '>DBIT<', '>dbit<', 'map'],
  ['camt053-to-json', '<CdtDbtInd>DBIT</CdtDbtInd>', '', 'map'],
  ['camt053-to-json', '<Sts>BOOK</Sts>', '', 'schema'],
  ['json-to-pain001', '"due"', '"currency": "CHF", "due"', 'schema'],
  ['json-to-pain001', '"due"', '"instant": true, "due"', 'schema'],
  ['json-to-pain001', '"bic"', '"currency": "CHF", "bic"', 'schema'],
  ['json-to-pain001', 'NL91', 'NL19', 'map'],
  ['json-to-pain001', 'DE0212', 'DE0221', 'map'],
  ['order-to-ubl-invoice', '"EUR"', '"JPY"', 'schema'],
  ['order-to-ubl-invoice', '"vat": 7', '"vat": 0.07', 'schema'],
  ['order-to-ubl-invoice', 'Keller Design AG', '', 'schema'],
  ['reencode-s3-prefix', '</orders>', '<refund id="7"/></orders>', 'map'],
  ['reencode-s3-prefix', /\border\b/g, 'sale', 'missing_field'],
  ['route-by-content', '"DE"', '"de"', 'schema'],
  ['route-by-content', '"orders"', '"refunds": [], "orders"', 'schema'],
  ['soap-to-json', '"skus"', '"warehouse": 2, "skus"', 'map', 'request.'],
  ['soap-to-json', '"00731"', '{ "sku": "00731" }', 'map', 'request.'],
  ['soap-to-json', '<Session', '<Session soap:mustUnderstand="1"', 'map'],
  ['soap-to-json', '</soap:Body>', '<Warning/></soap:Body>', 'map'],
  ['soap-to-json', /ns2:Item/g, 'ns2:Error', 'map'],
  ['soap-to-json', /<ns2:Item.*Item>/, 'Try later', 'map'],
  ['soap-to-json', '</ns2:Item>', '<ns2:Reserved>2</ns2:Reserved></ns2:Item>', 'map'],
  ['soap-to-json', ' sku="00731"', '', 'map'],
  ['tokenise-and-reveal', '"amount"', '"name": "Mira Quill", "amount"', 'schema'],
  ['tokenise-and-reveal', '"claim"', '"claims"', 'schema'],
])('%s refuses its sample with %s changed to %s', (recipe, from, to, code, sample) => {
  const input = editSample(recipe, from, to, sample);
  expect(failureOf(() => renderRecipe(recipe, input)).code).toBe(code);
});

test.each([
  ['camt053-to-json', '8.00', ' .50 ', '"amount":-0.50,'],
  ['camt053-to-json', 'Invoice 1042', 'From NL91ABNA0417164300', '"text":"From **************4300"'],
  ['json-to-pain001', '1200.1', '1234567890123456.07', '<CtrlSum>1234567890123536.27<'],
  ['order-to-ubl-invoice', '"vat": 7', '"vat": 19.0', '<cbc:TaxableAmount currencyID="EUR">92.19<'],
  ['mask-test-data', 'Ms Quill', 'Born 1984-07-21,', '<note>Born ***, rang'],
  ['mask-test-data', 'Ms Quill', 'Born 21.07.1984,', '<note>Born ***, rang'],
  ['mask-test-data', '<id>C-20481937', '<id>C-11111111', 'about C-08360853.'],
  ['json-to-pain001', '"due"', '"currency": "EUR", "due"', '<InstdAmt Ccy="EUR">80.20<'],
  ['json-to-pain001', 'NL91ABNA', 'nl91 abna', '<IBAN>NL91ABNA0417164300<'],
  ['reencode-s3-prefix', '<sku>', '<note>cc otto@example.com</note><sku>', '"note":"cc o***@example.com"'],
  ['soap-to-json', /<ns2:Item.*Item>/, '', '{"stock":[]}'],
])('%s with %s changed to %s gives %s', (recipe, from, to, part) => {
  expect(renderRecipe(recipe, editSample(recipe, from, to)).join()).toContain(part);
});

test('a note to the partner has the same tokens as the fields', () => {
  const input = editSample(
    'tokenise-and-reveal',
    '"amount"',
    '"note": "mira@example.com paid by 4111111111111111", "amount"',
  );
  const { email, card, note } = JSON.parse(renderRecipe('tokenise-and-reveal', input)[0]).claim;
  expect(note).toBe(`${email} paid by ${card.replaceAll(' ', '')}`);
  expect(note).not.toMatch(/mira|4111111111111111/);
});

test('a fault of SOAP 1.2 is read too', () => {
  const fault = `<Envelope xmlns="http://www.w3.org/2003/05/soap-envelope" xmlns:e="http://www.w3.org/2003/05/soap-envelope">
    <Body><Fault><Code><Value>e:Sender</Value></Code>
      <Reason><Text xml:lang="en">No such item</Text><Text xml:lang="de">Unbekannt</Text></Reason>
    </Fault></Body></Envelope>`;
  expect(renderRecipe('soap-to-json', fault)).toEqual(['{"code":"Sender","message":"No such item"}']);
});

test("a fault keeps its subcode and its detail, without the detail's secrets", () => {
  const fault = `<Envelope><Body><Fault><Code><Value>e:Sender</Value><Subcode><Value>s:Login</Value></Subcode></Code>
    <Reason><Text>Denied</Text></Reason><Detail><user>bo</user><password>tiger</password></Detail></Fault></Body></Envelope>`;
  expect(JSON.parse(renderRecipe('soap-to-json', fault)[0])).toEqual({
    code: 'Sender',
    subcode: 'Login',
    message: 'Denied',
    detail: { user: 'bo', password: '***' },
  });
});
