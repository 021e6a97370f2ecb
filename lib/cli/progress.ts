const MEGABYTE = 1e6;

/** Passes `source` on, and shows on standard error how much of it has been read. `total` is in bytes, if known. */
export async function* withProgress(source: AsyncIterable<Buffer>, total: number | undefined): AsyncGenerator<Buffer> {
  const { Presets, SingleBar } = await import('cli-progress');
  const format = total === undefined ? '{megabytes} MB' : '{bar} {percentage}%  {megabytes} MB  {eta_formatted} left';
  const bar = new SingleBar({ format, clearOnComplete: true, linewrap: true }, Presets.shades_classic);
  let bytes = 0;
  bar.start(total ?? 0, 0, { megabytes: 0 });
  try {
    for await (const chunk of source) {
      bytes += chunk.length;
      bar.update(bytes, { megabytes: Math.round(bytes / MEGABYTE) });
      yield chunk;
    }
  } finally {
    bar.stop();
  }
}
