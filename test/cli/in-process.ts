// Runs a command in the test's own process, which saves the start of Node and the loading of the AWS SDK.
import { Console } from 'node:console';
import { Readable, Writable } from 'node:stream';
import { runCommand } from '../../lib/cli/program.ts';

/** Commands that start no server or thread. */
const ONE_SHOT_COMMANDS = [
  'check',
  'convert',
  'diff',
  'doctor',
  'explain',
  'init',
  'redrive',
  'scan',
  'send',
  'upload',
];

let isRunning = false;

/** The standard streams and the working directory are global, and a plugin stays in the module cache. */
export function canRunInProcess(args) {
  return !isRunning && ONE_SHOT_COMMANDS.includes(args[0]) && !args.includes('--plugin');
}

/** Replaces properties of `target` until the result is disposed of. */
function override(target, values) {
  const descriptors = Object.keys(values).map((key) => [key, Object.getOwnPropertyDescriptor(target, key)]);
  for (const [key, value] of Object.entries(values)) {
    Object.defineProperty(target, key, { value, configurable: true, writable: true });
  }
  return { [Symbol.dispose]: () => Object.defineProperties(target, Object.fromEntries(descriptors)) };
}

export async function runInProcess(args, { cwd, env, input }) {
  const chunks = { stdout: [], stderr: [] };
  const [stdout, stderr] = Object.values(chunks).map(
    (written) => new Writable({ write: (chunk, _, done) => done(void written.push(Buffer.from(chunk))) }),
  );
  const originalDirectory = process.cwd();
  using _streams = override(process, { env, stdout, stderr, stdin: Readable.from([Buffer.from(input)]) });
  using _console = override(globalThis, { console: new Console(stdout, stderr) });
  isRunning = true;
  process.chdir(cwd);
  try {
    await runCommand(args);
    const decode = (name) => Buffer.concat(chunks[name]).toString();
    return { status: process.exitCode ?? 0, stdout: decode('stdout'), stderr: decode('stderr') };
  } finally {
    process.exitCode = undefined;
    process.chdir(originalDirectory);
    isRunning = false;
  }
}
