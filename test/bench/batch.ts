// The bundled command line, from start to exit: `batch` on a folder, and `convert` of a tiny file.
import assert from 'node:assert';
import { execFileSync } from 'node:child_process';
import { linkSync, mkdirSync, mkdtempDisposableSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../../lib/local/package-root.ts';
import { bundleCli } from '../../scripts/bundle-cli.ts';
import { median, milliseconds, printTable, times } from './measure.ts';
import { ORDER_POLICY, ordersOf } from './orders.ts';

const FOLDERS = { '20 of 3 KB': [20, 3e3], '20,000 of 3 KB': [20_000, 3e3], '3,000 of 1 MB': [3000, 1e6] };
const RUNS = 3;
const START_RUN_COUNT = 41;
const CLI_DIRECTORY = packagePath('.build/cli');
const CLI_PATH = join(CLI_DIRECTORY, 'lib/cli/main.js');

function timeBatch(cwd, count, flags) {
  rmSync(join(cwd, 'out'), { recursive: true, force: true });
  const command = [CLI_PATH, ...'batch in --policy acme.yaml --as main -o out --json'.split(' ')];
  const start = performance.now();
  const report = execFileSync(process.execPath, [...command, ...flags], { cwd });
  const ms = performance.now() - start;
  assert.equal(JSON.parse(report).written, count);
  return ms;
}

function rowOf([name, [count, size]]) {
  const folder = mkdtempSync(join(tmpdir(), 'treeshift-bench-'));
  try {
    writeFileSync(join(folder, 'acme.yaml'), JSON.stringify({ ...ORDER_POLICY, outputs: { main: { to: 'json' } } }));
    mkdirSync(join(folder, 'in'));
    const orders = ordersOf('xml', size);
    writeFileSync(join(folder, 'orders.xml'), orders);
    // Links, so that the sources take no room.
    for (let n = 0; n < count; n++) linkSync(join(folder, 'orders.xml'), join(folder, 'in', `${n}.xml`));
    const runs = Array.from({ length: RUNS }, () =>
      [['--threads', '1'], []].map((flags) => timeBatch(folder, count, flags)),
    );
    const [one, all] = [0, 1].map((way) => median(runs.map((run) => run[way])));
    return [name, milliseconds(one), milliseconds(all), times(one / all)];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export async function batch() {
  await bundleCli(CLI_DIRECTORY);
  printTable(
    `A folder of XML to masked JSON, on ${availableParallelism()} cores`,
    ['files', 'one thread', 'by default', 'speed'],
    Object.entries(FOLDERS).map(rowOf),
  );
}

export async function measureStart() {
  await bundleCli(CLI_DIRECTORY);
  using directory = mkdtempDisposableSync(join(tmpdir(), 'treeshift-bench-'));
  writeFileSync(join(directory.path, 'acme.yaml'), JSON.stringify(ORDER_POLICY));
  writeFileSync(join(directory.path, 'orders.xml'), ordersOf('xml', 500));
  const commands = [
    ['-e', '0'],
    [CLI_PATH, ...'convert orders.xml --policy acme.yaml --to json'.split(' ')],
  ];
  const runs = Array.from({ length: START_RUN_COUNT }, () =>
    commands.map((args) => {
      const startMs = performance.now();
      execFileSync(process.execPath, args, { cwd: directory.path });
      return performance.now() - startMs;
    }),
  );
  const [nodeMs, convertMs] = commands.map((_, index) => median(runs.map((run) => run[index])));
  printTable(
    'A command from start to exit',
    ['command', 'time', 'bare Node', 'ratio'],
    [['convert, with a policy', milliseconds(convertMs), milliseconds(nodeMs), times(convertMs / nodeMs)]],
  );
}
