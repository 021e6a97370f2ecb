// The files that the browser loads. Their names are fixed when the server starts, so that no request ever names one.
import { execFile } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { promisify } from 'node:util';
import { packagePath } from '../local/package-root.ts';

export interface Asset {
  readonly type: string;
  read(): Promise<string | Buffer>;
}

const PAGE = packagePath('lib', 'playground', 'page');
const TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html',
  '.css': 'text/css',
  '.js': 'text/javascript',
  '.svg': 'image/svg+xml',
};

/** An installed package has the bundle and no scripts. A checkout builds it afresh, so that it is never out of date. */
async function editorBundle(): Promise<string | Buffer> {
  const script = packagePath('scripts', 'bundle-editor.ts');
  if (!existsSync(script)) return readFile(packagePath('dist/cli/codemirror.js'));
  return (await promisify(execFile)(process.execPath, [script], { maxBuffer: Number.POSITIVE_INFINITY })).stdout;
}

/** By the path of their address. */
export function listAssets(): Map<string, Asset> {
  let bundle: Promise<string | Buffer> | undefined;
  const assets = new Map<string, Asset>([
    ['/codemirror.js', { type: TYPES['.js'], read: () => (bundle ??= editorBundle()) }],
    ['/policy.schema.json', { type: 'application/json', read: () => readFile(packagePath('policy.schema.json')) }],
  ]);
  for (const name of readdirSync(PAGE).filter((each) => extname(each) in TYPES)) {
    const path = name === 'index.html' ? '/' : `/${name}`;
    assets.set(path, { type: TYPES[extname(name)], read: () => readFile(`${PAGE}/${name}`) });
  }
  return assets;
}
