import { expect, test } from 'vitest';
import { editSample, renderPolicy, renderRecipe } from './support.ts';

/** Returns `[output, message]` for a statement whose only entry has the children `entryXml` after its amount. */
function renderEntry(entryXml) {
  const input = editSample('camt053-to-json', /<Ntry>.*<\/Ntry>/s, `<Ntry><Amt Ccy="EUR">9.50</Amt>${entryXml}</Ntry>`);
  const results = renderPolicy('recipes/camt053-to-json/policy.yaml', input);
  expect(results).toHaveLength(1);
  return [results[0][0], JSON.parse(results[0][1])];
}

const CREDIT = '<CdtDbtInd>CRDT</CdtDbtInd>';
const PARTIES = '<RltdPties><Dbtr><Nm>Debtor</Nm></Dbtr><Cdtr><Nm>Creditor</Nm></Cdtr></RltdPties>';

function renderPayments(transactions, reversalXml = '') {
  const details = transactions.map((xml) => `<TxDtls>${xml}</TxDtls>`).join('');
  return renderEntry(`${CREDIT}${reversalXml}<Sts>BOOK</Sts><NtryDtls>${details}</NtryDtls>`)[1].payments;
}

test.each([
  ['BOOK', 'ledger', 'BOOK', '2026-03-02'],
  ['<Cd>BOOK</Cd>', 'ledger', 'BOOK', '2026-03-02'],
  ['PDNG', 'unbooked', 'PDNG', undefined],
  ['INFO', 'unbooked', 'INFO', undefined],
  ['<Cd>FUTR</Cd>', 'unbooked', 'FUTR', undefined],
  ['<Prtry>HELD</Prtry>', 'unbooked', 'HELD', undefined],
])('an entry with the status %s goes to %s', (statusXml, expectedOutput, status, booked) => {
  const [output, message] = renderEntry(`${CREDIT}<Sts>${statusXml}</Sts><BookgDt><Dt>2026-03-02</Dt></BookgDt>`);
  expect([output, message.status, message.booked]).toEqual([expectedOutput, status, booked]);
});

test('structured references, document numbers and texts are kept', () => {
  const remittance = `<Refs><EndToEndId>E-1</EndToEndId></Refs><RmtInf><Ustrd>Rent</Ustrd>
    <Strd><RfrdDocInf><Nb>0042</Nb></RfrdDocInf><CdtrRefInf><Ref>RF18539007547034</Ref></CdtrRefInf></Strd>
    <Strd><CdtrRefInf><Ref>003900</Ref></CdtrRefInf><AddtlRmtInf>March</AddtlRmtInf></Strd></RmtInf>`;
  expect(renderPayments([remittance])).toEqual([
    { endToEndId: 'E-1', references: ['RF18539007547034', '003900'], documents: ['0042'], text: 'Rent March' },
  ]);
});

test('each payment of a batch has its own signed amount and party', () => {
  const version02 = `<AmtDtls><TxAmt><Amt Ccy="EUR">12.00</Amt></TxAmt></AmtDtls>${PARTIES}`;
  const version08 = `<Amt Ccy="EUR">2.50</Amt><CdtDbtInd>DBIT</CdtDbtInd><RltdPties>
    <Cdtr><Pty><Nm>Creditor</Nm></Pty></Cdtr><CdtrAcct><Id><Othr><Id>29501800020582</Id></Othr></Id></CdtrAcct></RltdPties>`;
  expect(renderPayments([version02, version08])).toEqual([
    { party: 'Debtor', amount: 12, currency: 'EUR' },
    { party: 'Creditor', accountNumber: '**********0582', amount: -2.5, currency: 'EUR' },
  ]);
});

test('the other party of a reversed or returned transfer is its creditor', () => {
  expect(renderPayments([PARTIES], '<RvslInd>true</RvslInd>')).toEqual([{ party: 'Creditor' }]);
  expect(renderPayments([PARTIES], '<RvslInd>false</RvslInd>')).toEqual([{ party: 'Debtor' }]);
  expect(renderPayments([`${PARTIES}<RtrInf><Rsn><Cd>AC04</Cd></Rsn></RtrInf>`])).toEqual([
    { party: 'Creditor', returnReason: 'AC04' },
  ]);
});

test('a reversal and a duplicate statement are marked', () => {
  expect(renderEntry(`${CREDIT}<RvslInd>1</RvslInd><Sts>BOOK</Sts>`)[1]).toMatchObject({ reversal: true, amount: 9.5 });
  const duplicate = editSample('camt053-to-json', '<Acct>', '<CpyDplctInd>DUPL</CpyDplctInd><Acct>');
  expect(renderRecipe('camt053-to-json', duplicate).map((text) => JSON.parse(text).copy)).toEqual(['DUPL', 'DUPL']);
});

test('a statement without entries gives no message, and no error', () => {
  expect(renderRecipe('camt053-to-json', editSample('camt053-to-json', /<Ntry>.*<\/Ntry>/s, ''))).toEqual([]);
});

test.each(['<Sts> BOOK </Sts>', '<Sts> <Cd> BOOK </Cd> </Sts>'])(
  'whitespace around a code is ignored: %s',
  (statusXml) => {
    const [output, message] = renderEntry(`${CREDIT}<RvslInd> true </RvslInd>${statusXml}`);
    expect([output, message.status, message.reversal]).toEqual(['ledger', 'BOOK', true]);
  },
);
