import { randomUUID } from 'node:crypto';
import { acknowledge, receive } from '../../../lib/local/queues.ts';
import { startJob, watchJob } from '../../../lib/service/jobs/client.ts';
import { createPlannerHandler } from '../../../lib/service/jobs/planner.ts';
import { createWorkerHandler } from '../../../lib/service/jobs/worker.ts';
import { readSettings } from '../../../lib/service/settings.ts';
import { getObject, listKeys, putObject, putPolicy, record, watchedClients } from '../harness.ts';

/** Gives `acme` folders of its own to read from and write to, and puts `objects` in the first. */
export async function prepareJob(stack, objects, changes = {}) {
  const folder = randomUUID();
  const s3 = `s3://archive/${folder}/`;
  const policy = { sources: [`s3://uploads/${folder}/`], outputs: { bulk: { to: 'json', role: 'support', s3 } } };
  const setPolicy = (more) => putPolicy(stack, 'acme', { ...policy, ...changes, ...more });
  const put = (key, body) => putObject(stack, 'uploads', `${folder}/${key}`, body);
  await setPolicy();
  for (const [key, body] of Object.entries(objects)) await put(key, body);
  return {
    folder,
    s3,
    put,
    setPolicy,
    order: { tenant: 'acme', output: 'bulk', source: `s3://uploads/${folder}/` },
    async results() {
      const keys = await listKeys(stack, 'archive', folder);
      const texts = await Promise.all(keys.map(async (key) => (await getObject(stack, 'archive', key)).text));
      return Object.fromEntries(keys.map((key, at) => [key.slice(folder.length + 1), texts[at]]));
    },
  };
}

/** The planner and the worker in this process, to be stepped through a job. */
export function startJobs(stack, { intercept, environment } = {}) {
  const clients = watchedClients(stack, intercept);
  const lines = [];
  const { jobQueueUrl, taskQueueUrl } = stack;
  const settings = readSettings({ ...stack.environmentOf(), ...environment });
  const dependencies = { ...clients, settings, jobQueueUrl, taskQueueUrl, log: (line) => lines.push(line) };

  /** Says whether the message was acknowledged. */
  const through =
    (handler) =>
    async (body, { tries = 1, sender, remainingMs } = {}) => {
      const message = record(body, {}, { sender });
      message.attributes.ApproximateReceiveCount = String(tries);
      const context = { getRemainingTimeInMillis: remainingMs && (() => remainingMs) };
      return (await handler({ Records: [message] }, context)).batchItemFailures.length === 0;
    };
  const plan = through(createPlannerHandler(dependencies));
  const work = through(createWorkerHandler(dependencies));

  async function take(url) {
    const messages = await receive(stack.sqs, url, 10);
    await acknowledge(stack.sqs, url, messages);
    return messages.length === 0 ? [] : [...messages.map(({ Body }) => Body), ...(await take(url))];
  }

  async function pump(url, handle, options) {
    for (let bodies = await take(url); bodies.length > 0; bodies = await take(url)) {
      for (const body of bodies)
        for (let tries = 1; tries <= 10 && !(await handle(body, { ...options, tries }));) tries++;
    }
  }

  async function planned(order, options) {
    const id = await startJob(stack, order);
    await pump(jobQueueUrl, plan, options);
    return watchJob(stack, id);
  }

  return {
    ...clients,
    lines,
    plan,
    work,
    take,
    planned,
    async run(order, options) {
      const watch = await planned(order, options);
      await pump(taskQueueUrl, work);
      return watch.look();
    },
  };
}
