#!/usr/bin/env node
import { enableCompileCache } from 'node:module';
import { printError } from './errors.ts';
import { runCommand } from './program.ts';

// Much of a command's start goes to compiling the SDK. Worker threads find the cache through the variable.
const { directory } = enableCompileCache();
if (directory !== undefined) process.env.NODE_COMPILE_CACHE ??= directory;

for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    // A reader that has had enough, as in `| head`, is no failure.
    if (error.code === 'EPIPE') process.exit();
    process.exit(stream === process.stdout ? printError(error) : 1);
  });
}

await runCommand(process.argv.slice(2));
