// The result of `diff`, for people.
import type { Change } from '../../insight/diff/change.ts';
import type { WiderReader } from '../../insight/diff/diff.ts';
import type { WiderField } from '../../insight/diff/samples.ts';
import { type Paint, printable } from '../terminal.ts';

const MAX_FIELDS = 20;

function changeLine({ field, message, file, line, certainty }: Change, paint: Paint): string {
  const subject = field === undefined ? '' : `${paint('bold', printable(field))} `;
  const place = file === undefined ? '' : paint('dim', ` (${printable([file, line].filter(Boolean).join(':'))})`);
  return `  ${certainty.padEnd(5)}  ${subject}${printable(message)}${place}`;
}

function fieldLine({ file, path, before, after, count }: WiderField, paint: Paint): string {
  const how = before === after ? `${after}, but less so` : `${before} > ${after}`;
  return `  ${printable(file)}: ${paint('bold', printable(path))} ${how}${count > 1 ? ` (${count} times)` : ''}`;
}

function fieldLines(fields: readonly WiderField[], paint: Paint): string[] {
  if (fields.length === 0) return [paint('dim', '  no value of the samples shows this')];
  const more = fields.length > MAX_FIELDS ? [`  and ${fields.length - MAX_FIELDS} more, which --json lists`] : [];
  return [...fields.slice(0, MAX_FIELDS).map((field) => fieldLine(field, paint)), ...more];
}

export const isCertain = ({ changes, fields }: WiderReader): boolean =>
  fields.length > 0 || changes.some(({ certainty }) => certainty === 'would');

/** Readers with the same findings share them. */
export function readerLines(readers: readonly WiderReader[], hasSamples: boolean, paint: Paint): string[] {
  const groups = new Map<string, WiderReader[]>();
  for (const reader of readers) {
    const lines = reader.changes.map((change) => changeLine(change, paint));
    const body = [...lines, ...(hasSamples ? fieldLines(reader.fields, paint) : [])].join('\n');
    groups.getOrInsert(body, []).push(reader);
  }
  return [...groups].flatMap(([body, group]) => {
    const names = group.map(({ type, name }) => `${type} ${paint('bold', printable(name))}`).join(', ');
    const verdict = isCertain(group[0]) ? paint('red', 'would see more:') : paint('yellow', 'may see more:');
    return [`${names} ${verdict}`, body];
  });
}
