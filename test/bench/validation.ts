// What a schema costs: validating, loading, and the validator's memory. It needs the corpus, which has the schemas.
import assert from 'node:assert';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { decode } from '../../lib/index.ts';
import { packagePath } from '../../lib/local/package-root.ts';
import { convertWhole } from '../../lib/pipeline/transform.ts';
import { compileSchema, gatherSchema, loadXsdValidator } from '../../lib/schema/index.ts';
import { currentEngine } from '../../lib/schema/libxml2/engine.ts';
import { median, milliseconds, printTable, race, times } from './measure.ts';
import { ordersOf } from './orders.ts';

const PAIN = ['xsd/iso20022/pain.001.001.03.xsd', 'real/iso20022/pain.001.001.03-sepa-bom.xml'];
const CAMT = ['xsd/iso20022/camt.053.001.02.xsd', 'real/iso20022/camt.053.001.02-finnish-sample.xml'];
const UBL = ['xsd/ubl-2.1/maindoc/UBL-Invoice-2.1.xsd', 'real/invoice-ubl/peppol-allowance-example.xml'];
const DOCUMENTS = { 'pain.001': PAIN, 'camt.053': CAMT, 'UBL invoice': UBL };

const text = (more = {}) => ({ type: 'string', ...more });
const object = (properties) => ({ type: 'object', properties, required: Object.keys(properties) });
const MONEY = { type: 'number', minimum: 0, multipleOf: 0.01 };
const ORDER = object({
  id: text({ pattern: '^ORD-\\d{7}$' }),
  placed: text({ format: 'date-time' }),
  status: { enum: ['open', 'shipped', 'returned'] },
  customer: object({ name: text({ maxLength: 70 }), email: text({ format: 'email' }) }),
  payment: object({ currency: text(), total: MONEY }),
  item: { type: 'array', items: object({ sku: text(), quantity: { type: 'integer' }, price: MONEY }) },
});
const ORDERS = object({ orders: object({ order: { type: 'array', items: ORDER } }) });

function load(file, read) {
  const steps = gatherSchema(file);
  let step = steps.next();
  while (!step.done) step = steps.next(read(step.value));
  return compileSchema(step.value, { validate: true });
}

function costRow(name, schema, bytes) {
  const { plain, validated } = race({
    plain: () => convertWhole(bytes, {}, { to: 'json' }),
    validated: () => convertWhole(bytes, { schemas: [schema] }, { to: 'json' }),
  });
  return [
    name,
    `${Math.round(bytes.length / 1000)} kB`,
    milliseconds(plain),
    milliseconds(validated),
    times(validated / plain),
  ];
}

/** In a new process and bundled, as a function has it. */
function coldRows(corpus) {
  const outfile = packagePath('.build/bench-schema.mjs');
  const contents = `
    import { readFileSync } from 'node:fs';
    import { compileSchema, gatherSchema, loadXsdValidator } from './lib/schema/index.ts';
    const start = performance.now();
    await loadXsdValidator();
    const loaded = performance.now();
    (${load})(process.argv[2], (file) => readFileSync(file));
    console.log(JSON.stringify([loaded - start, performance.now() - loaded]));`;
  const stdin = { contents, resolveDir: packagePath() };
  buildSync({ stdin, outfile, bundle: true, format: 'esm', platform: 'node', packages: 'external' });
  return Object.entries(DOCUMENTS).map(([name, [file]]) => {
    const run = () => JSON.parse(execFileSync(process.execPath, [outfile, file], { cwd: corpus }).toString());
    const runs = Array.from({ length: 5 }, run);
    return [name, ...[0, 1].map((part) => milliseconds(median(runs.map((each) => each[part]))))];
  });
}

/** Where a block too large for any gap lands. The size of the memory would hide a small leak. */
function endOfHeap() {
  const { c } = currentEngine();
  const address = c._malloc(4e6);
  c._free(address);
  return address;
}

/** Every message has values and names of its own, and every other one is not valid. */
function memoryRows(schema, sample) {
  const megabytes = (bytes) => `${(bytes / 1e6).toFixed(2)} MB`;
  const rows = [];
  let refused = 0;
  for (let count = 1; count <= 100_000; count++) {
    const fault = ['', `<n${count}/>`, '', 'x'.repeat(40)][count % 4];
    const bytes = Buffer.from(sample.replace(/<MsgId>[^<]*/, `<MsgId>${count}${fault}`));
    try {
      schema.validate(decode(bytes));
    } catch (error) {
      assert.equal(error.code, 'schema');
      refused++;
    }
    if (![1000, 50_000, 100_000].includes(count)) continue;
    globalThis.gc?.();
    const { heapUsed, rss } = process.memoryUsage();
    rows.push([count.toLocaleString('en'), ...[endOfHeap(), heapUsed, rss].map(megabytes)]);
  }
  assert.equal(refused, 50_000);
  return rows;
}

export async function validation(corpus) {
  if (corpus === undefined) return console.log('\nValidation is measured only with the corpus.');
  await loadXsdValidator();
  const read = (file) => readFileSync(join(corpus, file));
  // First, because the validator's memory never shrinks, and larger schemas would leave room to hide a leak in.
  const memory = memoryRows(load(PAIN[0], read), read(PAIN[1]).toString());
  const costs = [
    ...Object.entries(DOCUMENTS).map(([name, [file, sample]]) => costRow(name, load(file, read), read(sample))),
    costRow(
      'orders, JSON Schema',
      load('orders.json', () => JSON.stringify(ORDERS)),
      ordersOf('json', 1e5),
    ),
  ];
  printTable('Validating, on the way to JSON', ['document', 'size', 'plain', 'validated', 'time'], costs);
  printTable('Loading an XSD cold', ['schema', 'the validator', 'the schema'], coldRows(corpus));
  printTable(
    'Memory, with half of the messages not valid',
    ['pain.001 messages', 'libxml2', 'heap', 'resident'],
    memory,
  );
}
