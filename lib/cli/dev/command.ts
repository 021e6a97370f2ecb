import { once } from 'node:events';
import { Command, InvalidArgumentError } from 'commander';
import { packagePath } from '../../local/package-root.ts';
import { type PluginFlags, pluginOf, pluginOption } from '../plugin.ts';
import { examples } from '../terminal.ts';

interface DevOptions extends PluginFlags {
  tenant?: string;
  port?: number;
  playgroundPort?: number;
  fifo?: boolean;
  logs?: boolean;
}

export function devCommand(): Command {
  return new Command('dev')
    .summary('keep the service and its playground running on this machine')
    .description(
      'Run the deployed functions against emulated queues and buckets on 127.0.0.1, until Ctrl+C.\n' +
        'Policies are loaded again as they are saved, and the queues and buckets that they name are made.\n' +
        'The playground is a page on which to try a payload and a policy, and see every output as you type.',
    )
    .argument('[policies]', 'a policy, or a folder that holds <tenant>.yaml for each tenant (default: the samples)')
    .option('--tenant <name>', "the tenant of a single policy (default: the file's name)")
    .option('--port <number>', 'the port to listen on (default: 4566, or a free one if that is taken)', parsePort)
    .option('--playground-port <number>', "the playground's port (default: 4567, or a free one)", parsePort)
    .addOption(pluginOption())
    .option('--fifo', 'add the FIFO input queue')
    .option('--logs', "print the functions' logs and metrics")
    .addHelpText('after', examples('treeshift dev', 'treeshift dev acme.yaml', 'treeshift dev policies/ --fifo'))
    .action(dev);
}

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError('It must be from 0 to 65535.');
  return Number(text);
}

async function dev(path: string | undefined, { tenant, ...options }: DevOptions): Promise<void> {
  const { startDev } = await import('./session.ts');
  const plugin = await pluginOf(options);
  const listening = new AbortController();
  const interrupted = ['SIGINT', 'SIGTERM'].map((name) => once(process, name, { signal: listening.signal }));
  const stop = await startDev({ path: path ?? packagePath('infra', 'tenants'), tenant, plugin }, options);
  await Promise.race(interrupted);
  // A second Ctrl+C ends the process at once.
  listening.abort();
  await stop();
}
