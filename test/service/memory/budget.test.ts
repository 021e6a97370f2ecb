// The peaks themselves are measured by test/bench/memory.ts.

import { syncBuiltinESMExports } from 'node:module';
import { setImmediate as turn } from 'node:timers/promises';
import v8 from 'node:v8';
import { gzipSync } from 'node:zlib';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { createMemoryBudget } from '../../../lib/service/memory/budget.ts';
import { noteRelease } from '../../../lib/service/memory/heap.ts';
import {
  bodiesOf,
  codesOf,
  pointerRecord,
  putObject,
  putPolicy,
  reasonsOf,
  record,
  startService,
  useStack,
} from '../harness.ts';
import { prepareJob, startJobs } from '../jobs/harness.ts';

// The heap of this process holds the emulator too.
const heap = { bytes: 0 };
vi.spyOn(v8, 'getHeapStatistics').mockImplementation(() => ({ used_heap_size: heap.bytes, external_memory: 0 }));
syncBuiltinESMExports();
beforeEach(() => {
  heap.bytes = 0;
  noteRelease();
});

const MIB = 2 ** 20;
const need = (megabytes) => ({ bytes: megabytes * MIB });

describe('claims', () => {
  test('large ones go one at a time, tenants in turn, and small ones go past', async () => {
    const budget = createMemoryBudget(1769 * MIB);
    const events = [];
    async function work(name, megabytes) {
      const claim = budget.claim(name[0]);
      await claim.fit(need(megabytes), 0);
      events.push(name);
      await turn();
      events.push(`/${name}`);
      claim.release();
    }
    await Promise.all([work('a1', 500), work('a2', 500), work('b1', 600), work('c1', 5)]);
    expect(events.filter((name) => !name.includes('c'))).toEqual(['a1', '/a1', 'b1', '/b1', 'a2', '/a2']);
    expect(events.indexOf('c1')).toBeLessThan(events.indexOf('/a1'));
  });

  test('when all wait for each other, the one that holds most is handed back', async () => {
    const budget = createMemoryBudget(1769 * MIB);
    async function grow(held) {
      const claim = budget.claim('a');
      claim.hold(held * MIB);
      await turn();
      return claim.fit(need(1150), held * MIB).finally(claim.release);
    }
    const ends = await Promise.allSettled([300, 400].map(grow));
    expect(ends.map(({ reason }) => reason?.code)).toEqual([undefined, 'aborted']);
  });

  test('a large one that is short of room keeps its turn, so that the others do not all grow after it', async () => {
    const budget = createMemoryBudget(1769 * MIB);
    async function grow() {
      const claim = budget.claim('a');
      try {
        for (let size = 10; size <= 1170; size += 10) {
          await claim.fit({ ...need(size), growing: size * MIB }, (15 + size / 5) * MIB);
          await turn();
        }
      } finally {
        claim.release();
      }
    }
    const ends = await Promise.allSettled(Array.from({ length: 10 }, grow));
    expect(ends.filter(({ status }) => status === 'fulfilled')).toHaveLength(8);
  });
});

describe('in a function of 256 MB', () => {
  const stack = useStack();
  const environment = { AWS_LAMBDA_FUNCTION_MEMORY_SIZE: '256' };
  const elements = (count) => `<r>${'<a secret="1"/>'.repeat(count)}</r>`;
  const COUNTING = { main: { to: 'json', queue: 'main', map: '$count(r.a)' } };

  async function run(bodies) {
    for (const [at, body] of bodies.entries()) await putObject(stack, 'uploads', `acme/${at}`, gzipSync(body));
    const batch = [
      ...bodies.map((_, at) => pointerRecord('uploads', `acme/${at}`)),
      record('"small"', { tenant: 'globex' }),
    ];
    await putPolicy(stack, 'globex', { outputs: { main: { queue: 'other' } } });
    const failed = await startService(stack, { environment }).run(batch);
    expect(await bodiesOf(stack, 'other')).toEqual(['"small"']);
    return failed;
  }

  test.each([
    ['whole', elements(200_000)],
    ['as one record of a stream', `[${'[],'.repeat(10)}[${'0,'.repeat(4_300_000)}0]]`],
  ])('what can never fit %s is rejected, where as many bytes of text are not', async (_, body) => {
    expect(await run([body, `"${'a,'.repeat(body.length / 2)}"`])).toEqual([]);
    expect(await reasonsOf(stack)).toMatchObject([{ code: 'limit', message: expect.stringContaining('256 MB') }]);
    expect(await bodiesOf(stack)).toHaveLength(1);
  });

  const withOutput = (to) => ({ outputs: { main: { to, queue: 'main' } } });
  const withRule = (rule) => ({ fields: [rule] });

  test.each([
    ['a format that has a tree of its own', elements(100_000), withOutput('jsonml')],
    [
      'a mask that makes tokens',
      elements(100_000),
      withRule({ path: '$..a', sensitivity: 'restricted', mask: 'hash' }),
    ],
    ['a result that is much longer', `{"${'n'.repeat(27)}":[${Array(550_000).fill(0)}]}`, withOutput('xml')],
  ])('a payload that fits is rejected for %s', async (_, body, changes) => {
    expect([await run([body]), await codesOf(stack)]).toEqual([[], []]);
    await putPolicy(stack, 'acme', changes);
    expect([await run([body]), await codesOf(stack)]).toEqual([[], ['limit']]);
  });

  test('a payload that fits is rejected for a document inside a text, which rules can reach', async () => {
    const body = JSON.stringify({ doc: elements(200_000) });
    await putPolicy(stack, 'acme', { fields: [] });
    expect([await run([body]), await codesOf(stack)]).toEqual([[], []]);
    for (const changes of [{}, { fields: [{ path: '$.doc', embedded: 'xml' }] }]) {
      await putPolicy(stack, 'acme', changes);
      expect([await run([body]), await codesOf(stack)]).toEqual([[], ['limit']]);
    }
  });

  test('what is too much to hold whole is streamed, however few its bytes', async () => {
    await putPolicy(stack, 'acme', {
      unmatched: 'discard',
      outputs: { main: { to: 'json', queue: 'main', each: '$.r.a', when: '$index = 59999', map: '$index' } },
    });
    expect([await run([elements(60_000)]), await bodiesOf(stack)]).toEqual([[], ['59999']]);
  });

  test("the small records of one output do not hide another's large one", async () => {
    const each = { queue: 'other', each: '$.r.a', when: 'false' };
    await putPolicy(stack, 'acme', { outputs: { each, main: { to: 'json', queue: 'main' } } });
    const body = `<r>${`<a secret="${'1'.repeat(100)}"/>`.repeat(50_000)}</r>`;
    expect([await run([body]), await codesOf(stack)]).toEqual([[], ['limit']]);
  });

  test('objects that fit only one at a time all get through', async () => {
    await putPolicy(stack, 'acme', { outputs: COUNTING });
    expect([await run(Array(4).fill(elements(40_000))), await bodiesOf(stack)]).toEqual([[], Array(4).fill('40000')]);
  });

  test('one that there is too little time for is handed back, alone', async () => {
    await putPolicy(stack, 'acme', { outputs: COUNTING });
    await putObject(stack, 'uploads', 'acme/late', elements(600_000));
    let calls = 0;
    // The first call sets the deadline, and only the clock that is asked runs short.
    const getRemainingTimeInMillis = () => (calls++ === 0 ? 600_000 : 7000);
    const batch = [pointerRecord('uploads', 'acme/late'), record(elements(1))];
    const service = startService(stack, { environment: { AWS_LAMBDA_FUNCTION_MEMORY_SIZE: '1769' } });
    expect(await service.run(batch, { getRemainingTimeInMillis })).toEqual([batch[0].messageId]);
    expect([await codesOf(stack), await bodiesOf(stack)]).toEqual([[], ['1']]);
  });

  test('a map that fills the heap is stopped, however small its payload', async () => {
    await putPolicy(stack, 'acme', { outputs: COUNTING });
    heap.bytes = 250 * MIB;
    expect([await startService(stack, { environment }).run([record(elements(1))]), await codesOf(stack)]).toEqual([
      [],
      ['limit'],
    ]);
  });

  test.each([
    ['its first reading', '$parent.id'],
    ['its only reading', '$index'],
  ])('a stream that holds far more than it has claimed is stopped in %s', async (_, map) => {
    await putPolicy(stack, 'acme', { outputs: { main: { queue: 'main', each: '$.r.a', when: 'false', map } } });
    await putObject(stack, 'uploads', 'acme/cut', elements(60_000).slice(0, -1));
    const codesWith = async (megabytes) => {
      function intercept({ input }, pass) {
        if (input.Key === 'acme/cut') heap.bytes = megabytes * MIB;
        return pass();
      }
      await startService(stack, { environment, intercept }).run([pointerRecord('uploads', 'acme/cut')]);
      return codesOf(stack);
    };
    expect([await codesWith(0), await codesWith(150)]).toEqual([['syntax'], ['limit']]);
  });

  test('a job reports the object, and converts the rest', async () => {
    const job = await prepareJob(stack, { a: elements(200_000), b: '1' });
    const report = await startJobs(stack, { environment }).run(job.order);
    expect(report).toMatchObject({ written: 1, problems: [{ reason: { code: 'limit' } }] });
  });
});
