export type ConcurrencyLimit = <T>(key: string, work: () => Promise<T>) => Promise<T>;

/** Lets `width` pieces of work run at once for each key, in the order they came. No key waits for another. */
export function createConcurrencyLimit(width: number): ConcurrencyLimit {
  const lines = new Map<string, { running: number; waiting: (() => void)[] }>();
  return async (key, work) => {
    const line = lines.getOrInsertComputed(key, () => ({ running: 0, waiting: [] }));
    if (line.running < width) line.running++;
    else await new Promise<void>((enter) => line.waiting.push(enter));
    try {
      return await work();
    } finally {
      const next = line.waiting.shift();
      if (next === undefined) line.running--;
      else next();
    }
  };
}
