// Cells in columns that fit a width.
import { createRequire } from 'node:module';
import { once } from '../../policy/once.ts';
import { type Paint, printable, type Style } from '../terminal.ts';

export interface Cell {
  /** More than one where they are to stand above each other. */
  readonly lines: readonly string[];
  readonly style?: Style;
  /** Whether its end is cut off where it is too wide. Otherwise it is folded, and nothing is lost. */
  readonly cuts?: boolean;
}

/** Text in place of cells is a line across all the columns. */
export type GridRow = readonly Cell[] | string;

export const GAP = 2;
/** How wide these may be beside any other column. */
const SHARES = { first: 2, value: 0.8 };
const MAX_GRAPHEME_LENGTH = 16;
const GRAPHEMES = new Intl.Segmenter();

/** It takes longer to load than the rest of the command, and ASCII text does not need it. */
const loadStringWidth = once((): ((text: string) => number) => createRequire(import.meta.url)('string-width').default);

const oneLine = (text: string): string => printable(text).replaceAll('\n', '\\n').replaceAll('\t', '\\t');
const widthOf = (text: string): number => (/^[ -~…×]*$/.test(text) ? text.length : loadStringWidth()(text));

/** What each column needs in order to be neither cut nor folded. */
export function neededWidths(rows: readonly GridRow[]): number[] {
  const widths: number[] = [];
  for (const row of rows.filter((each) => typeof each !== 'string')) {
    for (const [at, { lines }] of row.entries()) {
      widths[at] = Math.max(widths[at] ?? 1, ...lines.map((line) => widthOf(oneLine(line))));
    }
  }
  return widths;
}

export const totalOf = (widths: readonly number[]): number => widths.reduce((sum, each) => sum + GAP + each, -GAP);

/** As much of the start of a text as fits, and at least one character. */
function startOf(text: string, width: number): string {
  let start = '';
  for (const { segment } of GRAPHEMES.segment(text.slice(0, width * MAX_GRAPHEME_LENGTH))) {
    if (start !== '' && widthOf(start + segment) > width) break;
    start += segment;
  }
  return start;
}

function cut(text: string, width: number): string {
  const end = text.startsWith('"') ? '…"' : '…';
  return widthOf(text) <= width ? text : startOf(text, width - end.length) + end;
}

/** Where a line may end, best first, each with how much of it stays on that line. */
const PAUSES = [
  [', ', 1],
  [' ', 0],
  ['/', 0],
  [':', 0],
  ['_', 1],
] as const;

/** At a pause, where there is one in the line's second half. */
function fold(text: string, width: number): string[] {
  if (widthOf(text) <= width) return [text];
  const indent = text.startsWith('  ') ? '  ' : '';
  const lines: string[] = [];
  for (let rest = text.slice(indent.length); rest !== '';) {
    const most = startOf(rest, width - indent.length);
    const pauses = PAUSES.map(([mark, after]) => rest.lastIndexOf(mark, most.length - after) + after);
    const end = (most === rest ? undefined : pauses.find((at) => at > most.length / 2)) ?? most.length;
    lines.push(indent + rest.slice(0, end));
    rest = rest.slice(end).replace(/^ /, '');
  }
  return lines;
}

/** The widest columns give way first, values sooner than words, and the first column, which names the row, later. */
export function gridOf(rows: readonly GridRow[], width: number, paint: Paint): string[] {
  const widths = neededWidths(rows).map((needed) => Math.min(needed, width));
  const uncut = neededWidths(
    rows.map((row) => (typeof row === 'string' ? row : row.map((cell) => (cell.cuts ? { lines: [] } : cell)))),
  );
  while (totalOf(widths) > width) {
    const claims = widths.map((each, at) => each / (at === 0 ? SHARES.first : each > uncut[at] ? SHARES.value : 1));
    widths[claims.lastIndexOf(Math.max(...claims))]--;
  }
  return rows.flatMap((row) => {
    if (typeof row === 'string') return fold(oneLine(row), width);
    const cells = row.map(({ lines, cuts }, at) =>
      lines.flatMap((line) => (cuts ? cut : fold)(oneLine(line), widths[at])),
    );
    const lineAt = (depth: number): string[] =>
      row.map(({ style }, at) => {
        const text = cells[at][depth] ?? '';
        return (style && text ? paint(style, text) : text) + ' '.repeat(Math.max(0, widths[at] - widthOf(text)));
      });
    const height = Math.max(...cells.map(({ length }) => length));
    return Array.from({ length: height }, (_, depth) => lineAt(depth).join(' '.repeat(GAP)).trimEnd());
  });
}
