import { basename } from 'node:path';
import type { ExplainedField } from '../../insight/explain/explain.ts';
import type { ValueView, Visibility } from '../../insight/visibility.ts';
import { Kind } from '../../tree/kind.ts';
import type { Paint, Style } from '../terminal.ts';
import { type Cell, GAP, type GridRow, gridOf, neededWidths, totalOf } from './grid.ts';
import { partsOf, type Row, withCount } from './rows.ts';

export interface TableSettings {
  readonly readers: readonly string[];
  readonly levels: readonly string[];
  readonly showsValues: boolean;
  readonly width: number;
}

/** What one or more readers see of each row. */
interface ReaderColumn {
  readonly names: string[];
  readonly cells: readonly Cell[];
}

export const MIN_WIDTH = 40;
const MAX_VALUE_LENGTH = 32;
/** What the field, level and rule need to stay legible, and what each reader does. */
const LEAST_WIDTHS = { reasons: 44, reader: 10 };
const STYLES: Readonly<Record<Visibility, Style | undefined>> = {
  shown: undefined,
  'partly-masked': 'yellow',
  masked: 'yellow',
  removed: 'red',
};

function reasonsOf({ rule, access, detectors }: ExplainedField): { place: string; says: string }[] {
  const at = ({ file = '', line }: { file?: string; line?: number }): string => `${basename(file)}:${line}`;
  return [
    ...(rule === null ? [] : [{ place: at(rule), says: rule.path }]),
    ...access.map((each) => ({ place: at(each), says: each.access })),
    ...detectors.map((each) => ({ place: at(each), says: `detect ${each.type}` })),
  ];
}

const reasonsInFull = (field: ExplainedField): string[] =>
  reasonsOf(field).map(({ place, says }) => `${place} ${says}`);

function levelOf({ level, detectors }: ExplainedField, levels: readonly string[]): string {
  const highest = Math.max(...detectors.map((each) => levels.indexOf(each.level)));
  return highest > levels.indexOf(level) ? `${levels[highest]} in part` : level;
}

function seen({ visibility, view }: ValueView, showsValues: boolean): Cell {
  const style = STYLES[visibility];
  if (view === undefined || !showsValues) return { lines: [visibility], style };
  const chars = [...view.text.slice(0, MAX_VALUE_LENGTH * 2 + 2)];
  const text = chars.length > MAX_VALUE_LENGTH ? `${chars.slice(0, MAX_VALUE_LENGTH - 1).join('')}…` : view.text;
  return { lines: [view.kind === Kind.String ? JSON.stringify(text) : text], style, cuts: true };
}

function headerOf(columns: readonly ReaderColumn[]): Cell[] {
  return [['field'], ['level'], ['rule'], ...columns.map(({ names }) => names)].map((lines) => ({
    lines,
    style: 'bold',
  }));
}

/** The field, the level and the rule. */
function reasonCells(row: Row, name: string, rules: readonly string[], levels: readonly string[]): Cell[] {
  const style = rules.length === 0 ? 'dim' : undefined;
  return [
    { lines: [withCount(name || '(root)', row)] },
    { lines: [levelOf(row.field, levels)], style },
    { lines: rules.length === 0 ? ['-'] : rules, style },
  ];
}

function fullRows(rows: readonly Row[], columns: readonly ReaderColumn[], levels: readonly string[]): GridRow[] {
  const body = rows.map((row, at) => {
    const reasons = reasonsInFull(row.field).join(', ');
    return [
      ...reasonCells(row, row.field.pointer, reasons ? [reasons] : [], levels),
      ...columns.map(({ cells }) => cells[at]),
    ];
  });
  return [headerOf(columns), ...body];
}

/** Fields stand indented beneath the pointer that they share, and a rule is only its place. */
function compactRows(rows: readonly Row[], columns: readonly ReaderColumn[], levels: readonly string[]): GridRow[] {
  let heading = '';
  const body = rows.flatMap((row, at): GridRow[] => {
    const { parent, name } = partsOf(row);
    const isNew = parent !== heading && parent !== '';
    heading = parent;
    const places = [...new Set(reasonsOf(row.field).map(({ place }) => place))];
    const cells = [
      ...reasonCells(row, parent ? `  ${name}` : name, places, levels),
      ...columns.map(({ cells }) => cells[at]),
    ];
    return isNew ? [parent, cells] : [cells];
  });
  return [headerOf(columns), ...body];
}

/** Readers who see the same in every row share a column. */
function merged(columns: readonly ReaderColumn[]): ReaderColumn[] {
  const alike = new Map<string, ReaderColumn>();
  for (const { names, cells } of columns) {
    const key = JSON.stringify(cells);
    alike.set(key, { names: [...(alike.get(key)?.names ?? []), ...names], cells });
  }
  return [...alike.values()];
}

export function tableOf(
  rows: readonly Row[],
  { readers, levels, showsValues, width }: TableSettings,
  paint: Paint,
): string {
  const columns = readers.map((name, at) => ({
    names: [name],
    cells: rows.map(({ views }) => seen(views[at], showsValues)),
  }));
  const full = fullRows(rows, columns, levels);
  if (totalOf(neededWidths(full)) <= width) return gridOf(full, width, paint).join('\n');

  // The readers for whom there is no room get a table of their own.
  const most = Math.max(1, Math.floor((width - LEAST_WIDTHS.reasons) / (GAP + LEAST_WIDTHS.reader)));
  const blocks: GridRow[][] = [];
  for (const rest = merged(columns); rest.length > 0;) blocks.push(compactRows(rows, rest.splice(0, most), levels));
  const legend = new Set(rows.flatMap(({ field }) => reasonsInFull(field)));
  if (legend.size > 0) blocks.push([...legend].sort(new Intl.Collator('en', { numeric: true }).compare));
  return blocks.map((block) => gridOf(block, width, paint).join('\n')).join('\n\n');
}
