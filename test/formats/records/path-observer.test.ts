import { expect, test } from 'vitest';
import { readRecords } from '../../../lib/index.ts';

const read = (input, records = '$.orders.purchase', allowNoRecords = false) =>
  Array.fromAsync(readRecords(input, { records, allowNoRecords }));

test.each([
  '<orders><created/><order/><order/></orders>',
  '<orders><created/><sale/><sale/></orders>',
  '<orders><sale/><created/><sale/></orders>',
  '<orders><day>1</day><shop>2</shop><count>2</count><sale/><sale/></orders>',
  '<orders><by><id>1</id></by><day>1</day><count>3</count><sale/><sale/><sale/></orders>',
  '<orders><created/><order id="1"/></orders>',
  '<orders><created/><row>1</row></orders>',
  '<orders><created/><all><purchase/></all></orders>',
  '<orders><sale>7</sale></orders>',
  '<orders><sale id="7"/></orders>',
  '{"orders":{"created":"","sale":[{},{}]}}',
  '{"orders":{"created":"","order":{"id":1}}}',
  '{"orders":{"created":"","all":{"purchase":[1]}}}',
  '{"orders":{"sale":{"id":1}}}',
  '{"orders":[{"count":0},{"sale":{"id":1}}]}',
])('a wrong last name does not pass for no records in %s', async (input) => {
  await expect(read(input)).rejects.toMatchObject({ code: 'missing_field' });
});

test.each([
  '<orders><created/><sales><sale>1</sale><sale>2</sale></sales></orders>',
  '<orders><header><id>1</id></header><created/><by>x</by><sale><id>1</id></sale><sale><id>2</id></sale></orders>',
  '{"orders":{"created":"","sales":{"sale":[1,2]}}}',
])('nor, in a parent that is named as a list of the records, in %s', async (input) => {
  await expect(read(input, '$.orders.order')).rejects.toMatchObject({ code: 'missing_field' });
});

test.each([
  '<orders><count>0</count></orders>',
  '<orders><n>0</n></orders>',
  '<orders><created>2026-01-01</created></orders>',
  '<orders><meta><page>1</page></meta></orders>',
  '{"orders":{"count":0}}',
  '{"orders":{"next":null}}',
  '{"orders":{"errors":[]}}',
  '{"orders":{"count":0,"items":[]}}',
  '{"orders":[{"count":0},{"count":0}]}',
  '<orders><purchases/></orders>',
  '{"orders":{}}',
  '{"orders":null}',
  '{"orders":{"purchase":null}}',
  '{"orders":[1]}',
  '{"orders":[{"purchase":[]},{"Purchase":[1]}]}',
  '<shop/>',
  '7',
])('%s is missing_field unless allowNoRecords is set', async (input) => {
  await expect(read(input)).rejects.toMatchObject({ code: 'missing_field' });
  expect(await read(input, undefined, true)).toEqual([]);
});

test.each([
  '<orders/>',
  '<orders count="0">\n<!-- none -->\n</orders>',
  '{"orders":{"count":0,"purchase":[]}}',
  '{"orders":[{"purchase":[]},{"purchase":[]}]}',
  '{"orders":[]}',
])('%s is empty', async (input) => {
  expect(await read(input)).toEqual([]);
});

test('every XML parent must be empty, and an empty ancestor is no parent', async () => {
  expect(await read('<Doc><Stmt/><Stmt/></Doc>', '$.Doc.Stmt.Ntry')).toEqual([]);
  for (const input of ['<Doc><Stmt/><Stmt><Bal/></Stmt></Doc>', '<Doc/>']) {
    await expect(read(input, '$.Doc.Stmt.Ntry')).rejects.toMatchObject({ code: 'missing_field' });
  }
});
