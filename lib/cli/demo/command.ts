import { Command } from 'commander';
import { examples } from '../terminal.ts';

export function demoCommand(): Command {
  return new Command('demo')
    .summary('watch the service work, with no account and no set-up')
    .description(
      'Start the service on this machine, send it sample messages, show what each reader receives, and run a batch job.',
    )
    .addHelpText('after', examples('treeshift demo'))
    .action(async () => {
      await (await import('./tour.ts')).runTour();
    });
}
