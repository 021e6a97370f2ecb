// Each `treeshift dev` registers its endpoint in a file of its own, so that other commands connect to it and never to
// an unrelated process on its port.
import { globSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { CliError } from '../errors.ts';

interface Registration {
  readonly endpoint: string;
  readonly pid: number;
  /** The policy file or directory that the stack serves. */
  readonly policyPath: string;
}

function getRegistryDirectory(): string {
  return join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'treeshift', 'dev');
}

/** Registers this process's stack until the returned function is called. */
export function registerStack(endpoint: string, policyPath: string): () => void {
  const directory = getRegistryDirectory();
  // One file a port, so that a new stack replaces the registration of a killed one.
  const path = join(directory, `${new URL(endpoint).port}.json`);
  mkdirSync(directory, { recursive: true });
  writeFileSync(path, JSON.stringify({ endpoint, pid: process.pid, policyPath } satisfies Registration));
  return () => rmSync(path, { force: true });
}

function listRunningStacks(): Registration[] {
  const directory = getRegistryDirectory();
  return globSync('*.json', { cwd: directory })
    .sort()
    .flatMap((name) => {
      try {
        const registration: Registration = JSON.parse(readFileSync(join(directory, name), 'utf8'));
        process.kill(registration.pid, 0); // sends no signal, and throws if the process has exited
        return registration;
      } catch {
        return [];
      }
    });
}

/** The endpoint of the only running `treeshift dev`. @throws CliError if there is none, or more than one. */
export function findRunningEndpoint(): string {
  const stacks = listRunningStacks();
  if (stacks.length === 1) return stacks[0].endpoint;
  if (stacks.length === 0) {
    throw new CliError('no local stack is running', {
      hint: 'start `treeshift dev` in another terminal, or name a deployed stage with --stage',
    });
  }
  const choices = stacks.map(({ endpoint, pid, policyPath }) => `${endpoint} (${policyPath}, pid ${pid})`);
  throw new CliError(`${stacks.length} local stacks are running: ${choices.join(', ')}`, {
    hint: `choose one with --endpoint, as in --endpoint ${stacks[0].endpoint}`,
  });
}
