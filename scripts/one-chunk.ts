// Keeps all that a function loads at its start in one file, since every further file is resolved, read and linked.
import { isBuiltin } from 'node:module';
import { join, relative } from 'node:path';
import type { Plugin } from 'esbuild';

const namespace = 'on-demand';

/**
 * esbuild makes a chunk for each set of entry points that reach some code, and an `import()` is an entry point. So each
 * is led through a module that imports `main` too: then all of them reach all of its code. They must be ES modules.
 * The same goes for `second`, which a function loads with its first batch.
 */
export function oneChunk(main: string, second = main): Plugin {
  return {
    name: 'one-chunk',
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /^/ }, ({ kind, path, resolveDir }) => {
        if (kind !== 'dynamic-import' || isBuiltin(path)) return undefined;
        // Chunks are named by a hash that covers this path, so it must not depend on where the checkout is.
        const name = path.startsWith('.') ? relative(main, join(resolveDir, path)) : path;
        return { path: name, namespace, pluginData: { target: JSON.stringify(path), resolveDir } };
      });
      onLoad({ filter: /^/, namespace }, ({ pluginData: { target, resolveDir } }) => ({
        contents: `import ${JSON.stringify(main)};
          import ${JSON.stringify(second)};
          import * as all from ${target};
          export * from ${target};
          export default Reflect.get(all, 'default');`,
        resolveDir,
      }));
    },
  };
}
