// Global setup of the `tarball` and `git` projects: installs the package in a temporary directory as a user would.
// The application has no lock file, so every dependency is resolved afresh.
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempDisposableSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { packagePath } from '../../lib/local/package-root.ts';

const exec = promisify(execFile);
const manifest = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));

async function packTarball(directory) {
  await exec('npm', ['pack', '--pack-destination', directory], { cwd: packagePath() });
  return join(directory, `treeshift-${manifest.version}.tgz`);
}

export default async function installPackage(project) {
  const directory = mkdtempDisposableSync(join(tmpdir(), 'treeshift-install-'));
  const appDirectory = join(directory.path, 'app');
  mkdirSync(appDirectory);
  writeFileSync(join(appDirectory, 'package.json'), '{"type":"module"}');
  // The git URL installs the last commit, without uncommitted changes.
  const source = project.name === 'git' ? `git+${pathToFileURL(packagePath())}` : await packTarball(directory.path);
  const types = `@types/node@${manifest.devDependencies['@types/node']}`;
  await exec('npm', ['install', '--no-audit', '--no-fund', source, types], { cwd: appDirectory });
  project.provide('appDirectory', appDirectory);
  project.provide('cliPath', join(appDirectory, 'node_modules/.bin/treeshift'));
  return () => directory.remove();
}
