import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { packagePath } from '../local/package-root.ts';
import { EXIT_USAGE, printError } from './errors.ts';
import { examples } from './terminal.ts';

/** In the order of the help. A run loads only the command that it names, so no command slows another's start. */
const COMMANDS: Record<string, () => Promise<Command>> = {
  init: async () => (await import('./init.ts')).initCommand(),
  convert: async () => (await import('./convert/command.ts')).convertCommand(),
  scan: async () => (await import('./scan.ts')).scanCommand(),
  check: async () => (await import('./check/command.ts')).checkCommand(),
  explain: async () => (await import('./explain/command.ts')).explainCommand(),
  diff: async () => (await import('./diff/command.ts')).diffCommand(),
  demo: async () => (await import('./demo/command.ts')).demoCommand(),
  dev: async () => (await import('./dev/command.ts')).devCommand(),
  send: async () => (await import('./send/command.ts')).sendCommand(),
  batch: async () => (await import('./batch/command.ts')).batchCommand(),
  upload: async () => (await import('./upload/command.ts')).uploadCommand(),
  reveal: async () => (await import('./reveal.ts')).revealCommand(),
  doctor: async () => (await import('./doctor/command.ts')).doctorCommand(),
  redrive: async () => (await import('./redrive.ts')).redriveCommand(),
};

async function createProgram(name: string): Promise<Command> {
  const { version, description } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
  const program = new Command('treeshift')
    .description(description)
    .version(version)
    .enablePositionalOptions()
    .addHelpText('after', examples('treeshift demo', 'treeshift convert payment.xml --to json --indent 2'));
  const loaders = Object.hasOwn(COMMANDS, name) ? [COMMANDS[name]] : Object.values(COMMANDS);
  for (const command of await Promise.all(loaders.map((load) => load()))) program.addCommand(command);
  return throwInsteadOfExiting(program);
}

function throwInsteadOfExiting(command: Command): Command {
  command.commands.forEach(throwInsteadOfExiting);
  return command.exitOverride().showHelpAfterError('(add --help for the options and an example)');
}

/** Runs the command that `args` name, prints its error if it fails, and sets `process.exitCode`. */
export async function runCommand(args: readonly string[]): Promise<void> {
  try {
    await (await createProgram(args[0] ?? '')).parseAsync(args, { from: 'user' });
  } catch (error) {
    // Commander has printed its own errors.
    process.exitCode = error instanceof CommanderError ? error.exitCode && EXIT_USAGE : printError(error);
  }
}
