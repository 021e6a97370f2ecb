// How time and memory grow with the input: whole documents, awkward shapes, and streams.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { compilePolicy, transform } from '../../lib/index.ts';
import { modulePath } from '../../lib/local/package-root.ts';
import { megabytesPerSecond, milliseconds, printTable, race, times } from './measure.ts';
import { ORDER_POLICY, ordersOf } from './orders.ts';

function inChild(...parameters) {
  const child = modulePath('test/bench/child');
  return JSON.parse(execFileSync(process.execPath, ['--expose-gc', child, ...parameters.map(String)]).toString());
}

export function growth() {
  const policy = compilePolicy(ORDER_POLICY);
  const folder = mkdtempSync(join(tmpdir(), 'treeshift-bench-'));
  const rows = ['xml', 'json'].map((format) => {
    const inputs = [1e6, 1e7].map((size) => ordersOf(format, size));
    const [small, large] = Object.values(
      race(
        inputs.map((bytes) => () => transform(bytes, { to: 'json', policy })),
        500,
      ),
    );
    writeFileSync(join(folder, format), inputs[1]);
    const { addedBytes } = inChild('whole', join(folder, format));
    return [format, milliseconds(small), milliseconds(large), times(large / small), times(addedBytes / 1e7)];
  });
  rmSync(folder, { recursive: true });
  printTable('Ten times the input, to JSON', ['orders', '1 MB', '10 MB', 'time', 'added memory / 10 MB'], rows);
}

const DENSE = {
  '<a ssn="1234"/>': () => `<r>${'<a ssn="1234"/>'.repeat(3_999_999)}</r>`,
  '{"ssn":"12"}': () => `[${'{"ssn":"12"},'.repeat(3_999_998)}{}]`,
  '<a/>': () => `<r>${'<a/>'.repeat(15_000_000)}</r>`,
  '[1]': () => `[${'[1],'.repeat(15_000_000)}1]`,
};

export function peaks() {
  const folder = mkdtempSync(join(tmpdir(), 'treeshift-bench-'));
  const file = join(folder, 'document');
  const megabytes = (bytes) => `${Math.round(bytes / 1e6)} MB`;
  const rows = Object.entries(DENSE).map(([repeat, make]) => {
    writeFileSync(file, make());
    const [asJson, asXml] = ['json', 'xml'].map((to) => inChild('dense', file, to));
    return [
      repeat,
      megabytes(statSync(file).size),
      asJson.outcome,
      megabytes(asJson.peakBytes),
      megabytes(asXml.peakBytes),
    ];
  });
  const added = ['xml', 'json'].map((format) => {
    writeFileSync(file, ordersOf(format, 57e6));
    const { addedBytes } = inChild('whole', file);
    return [format, megabytes(addedBytes), times(addedBytes / 57e6)];
  });
  rmSync(folder, { recursive: true });
  printTable('Dense documents: the peak of the process', ['repeats of', 'size', 'outcome', 'to JSON', 'to XML'], rows);
  printTable('57 MB of orders, to JSON', ['from', 'added memory', 'against its size'], added);
}

const many = (count, write, separator = '') => Array.from({ length: count }, (_, n) => write(n)).join(separator);
const SHAPES = {
  members: (count) => `{${many(count, (n) => `"k${n}":${n}`, ',')}}`,
  attributes: (count) => `<a${many(count, (n) => ` k${n}="${n}"`)}/>`,
  'namespace declarations': (count) => `<a${many(count, (n) => ` xmlns:p${n}="urn:${n}"`)}/>`,
  'distinct siblings': (count) => `<a>${many(count, (n) => `<k${n}/>`)}</a>`,
  'large documents in xml-seq': (count) => `<r>${'<a>1</a>'.repeat(2000)}</r>`.repeat(count / 80),
};

export function shapes() {
  const rows = Object.entries(SHAPES).map(([shape, make]) => {
    const jobs = [25_000, 100_000].map((count) => {
      const input = Buffer.from(make(count));
      return () =>
        ['json', 'xml'].map((to) => transform(input, { to, from: shape.endsWith('xml-seq') ? 'xml-seq' : undefined }));
    });
    const [small, large] = Object.values(race(jobs));
    return [shape, milliseconds(small), milliseconds(large), times(large / small)];
  });
  printTable('Four times as many, to JSON and to XML', ['of', '25,000', '100,000', 'time'], rows);
}

export function streams() {
  const rows = ['xml', 'ndjson'].flatMap((format) => {
    return [1e8, 1e9].map((size) => {
      const { ms, inMemory } = inChild('streamSpeed', format, size);
      const { peakBytes } = inChild('streamMemory', format, size);
      const share = size / ms / (inMemory.bytes / inMemory.ms);
      return [
        `${format}, ${size / 1e6} MB`,
        megabytesPerSecond(size, ms),
        times(share),
        `${Math.round(peakBytes / 1e6)} MB`,
      ];
    });
  });
  printTable('Streams, four fields masked', ['records', 'speed', 'of 1,000 records in memory', 'peak resident'], rows);
}
