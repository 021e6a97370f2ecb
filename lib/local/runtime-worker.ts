// The inside of one execution environment: see runtime.ts.
import { enableCompileCache, flushCompileCache } from 'node:module';
import { parentPort, workerData } from 'node:worker_threads';
import { lambdaContext } from './invocation.ts';
import type { Reply, Request, WorkerSettings } from './runtime.ts';

const { moduleUrl, exportName, functionName } = workerData as WorkerSettings;
enableCompileCache();
const handler = (await import(moduleUrl))[exportName];
const reply = (message: Reply): void => parentPort?.postMessage(message);

// Through the same port as the answer, so that an invocation's logs are in before it ends.
for (const stream of [process.stdout, process.stderr]) {
  stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    reply({ log: Buffer.from(chunk).toString() });
    const done = rest.at(-1);
    if (typeof done === 'function') done();
    return true;
  };
}

parentPort?.on('message', async ({ event, deadline }: Request) => {
  try {
    reply({
      response: JSON.stringify((await handler(JSON.parse(event), lambdaContext(functionName, deadline))) ?? null),
    });
  } catch (error) {
    reply({ error: error instanceof Error ? error.message : String(error) });
  }
  // The cache is otherwise written on exit, and this thread is terminated.
  flushCompileCache();
});
