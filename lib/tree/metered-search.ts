// RE2 finds one match in linear time, but a pattern such as `a.*z|a` scans to the end of the text for each match.
// re2js has no API that reports the scanned length, so this module hooks its engine, and package.json pins its version.
import type { Matcher, RE2JS } from 're2js';

type MeteredSearch = (matcher: Matcher, offset: number, onRead: (readCount: number) => void) => boolean;

interface Engine {
  executeEngine(input: { charSequence: unknown }, ...parameters: unknown[]): unknown;
}

/** The native `indexOf` is about this many times as fast as a loop over `charCodeAt`. */
const INDEX_OF_SPEEDUP = 32;

/** The part of `String` that the engine calls. */
class MeteredText {
  readCount = 0;
  private readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  charCodeAt(index: number): number {
    this.readCount++;
    return this.text.charCodeAt(index);
  }

  indexOf(search: string, offset: number): number {
    const index = this.text.indexOf(search, offset);
    this.readCount += ((index < 0 ? this.text.length : index) - offset) / INDEX_OF_SPEEDUP;
    return index;
  }
}

const searchesByPattern = new WeakMap<RE2JS, MeteredSearch>();

/** As `matcher.find(offset)` over a string, and passes the number of characters that the search read to `onRead`. */
export function findNextMetered(matcher: Matcher, offset: number, onRead: (readCount: number) => void): boolean {
  return searchesByPattern.getOrInsertComputed(matcher.pattern(), createMeteredSearch)(matcher, offset, onRead);
}

function createMeteredSearch(pattern: RE2JS): MeteredSearch {
  const engine = pattern.re2() as unknown as Engine;
  const executeEngine = engine.executeEngine.bind(engine);
  let activeCallback: ((readCount: number) => void) | undefined;
  engine.executeEngine = (input, ...parameters) => {
    if (activeCallback === undefined) return executeEngine(input, ...parameters);
    const text = new MeteredText(input.charSequence as string);
    input.charSequence = text;
    const result = executeEngine(input, ...parameters);
    activeCallback(Math.ceil(text.readCount));
    return result;
  };
  return (matcher, offset, onRead) => {
    activeCallback = onRead;
    try {
      return matcher.find(offset);
    } finally {
      activeCallback = undefined;
    }
  };
}
