// Global setup of the integration tests: a child process runs the bundled command line, as the package ships it.
import { packagePath } from '../../lib/local/package-root.ts';
import { bundleCli } from '../../scripts/bundle-cli.ts';

export default async function buildCli(project) {
  await bundleCli(packagePath('.build/cli'));
  project.provide('cliPath', packagePath('.build/cli/lib/cli/main.js'));
}
