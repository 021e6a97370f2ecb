import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { devNull, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, inject, vi } from 'vitest';
import { packagePath } from '../../lib/local/package-root.ts';
import { canRunInProcess, runInProcess } from './in-process.ts';

/** A user's folder, in which commands run with none of this machine's settings. */
export function workspace(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'treeshift-cli-'));
  const children = [];

  function write(name, content) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }

  const createEnvironment = (env) => ({
    XDG_STATE_HOME: join(folder, '.state'),
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    AWS_EC2_METADATA_DISABLED: 'true',
    NODE_COMPILE_CACHE: process.env.NODE_COMPILE_CACHE,
    ...env,
  });

  function start(args, { input = '', env = {} } = {}) {
    const child = spawn(process.execPath, [inject('cliPath') ?? packagePath('lib/cli/main.ts'), ...args], {
      cwd: folder,
      env: createEnvironment(env),
    });
    const seen = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'])
      child[name].setEncoding('utf8').on('data', (text) => {
        seen[name] += text;
      });
    child.stdin.end(input);
    const ended = once(child, 'close').then(([status]) => ({ status, ...seen }));
    const running = {
      ended,
      printed: (text) => vi.waitFor(() => expect(seen.stdout + seen.stderr).toContain(text), 60_000),
      stop() {
        child.kill('SIGINT');
        return ended;
      },
      seen,
    };
    children.push(running);
    return running;
  }

  for (const [name, content] of Object.entries(files)) write(name, content);
  return {
    folder,
    write,
    /** An installed package's command always runs in a child process. */
    run(args, { input = '', env = {} } = {}) {
      const isInstalled = inject('appDirectory') !== undefined;
      if (isInstalled || !canRunInProcess(args)) return start(args, { input, env }).ended;
      return runInProcess(args, { cwd: folder, env: createEnvironment(env), input });
    },
    async dev(...args) {
      const dev = start(['dev', '--port', '0', ...args]);
      await dev.printed('Ctrl+C');
      return { ...dev, endpoint: /AWS_ENDPOINT_URL=(\S+)/.exec(dev.seen.stdout)[1] };
    },
    async remove() {
      await Promise.all(children.map((child) => child.stop()));
      rmSync(folder, { recursive: true });
    },
  };
}
