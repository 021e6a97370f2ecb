// A JSON tree as the plain values that Ajv takes, without losing a digit.

import { survivesDouble } from '../../json/number.ts';
import { recordWork } from '../../tree/deadline.ts';
import { beneath, errorHere } from '../../tree/error.ts';
import { Kind } from '../../tree/kind.ts';
import { isValue, type ListNode, type MapNode, type Node } from '../../tree/nodes.ts';
import { type Exact, exactOf, isWhole } from './numbers.ts';

/**
 * A number that a double cannot hold gets a stand-in: its place in a table, times one of these. So the stand-in is
 * whole just if the number is, which is all that Ajv itself asks. Real numbers of such sizes go in the table too.
 */
const WHOLE = 2 ** 400;
const FRACTION = 2 ** -400;

/** Whether a double is the number itself. */
export function isOrdinary(double: number): boolean {
  const size = Math.abs(double);
  return size === 0 || (size > 2 ** -300 && size < 2 ** 300);
}

/** Objects inherit nothing, so `__proto__` and `constructor` are names like any other. */
const NO_MEMBERS: object = Object.freeze(Object.create(null));

export class Values {
  /** How many values were made. */
  count = 0;
  private readonly table: string[] = [''];

  plain(node: Node): unknown {
    this.count++;
    if (node.kind === Kind.Map) return this.object(node);
    if (node.kind === Kind.List) return this.array(node);
    if (!isValue(node)) throw errorHere('unencodable', 'only values and elements have a JSON form');
    if (node.kind !== Kind.Number) return node.value;
    const { text } = node;
    const double = Number(text);
    if (isOrdinary(double) && survivesDouble(text)) return double;
    return (this.table.push(text) - 1) * (isWhole(text) ? WHOLE : FRACTION);
  }

  exact(double: number): Exact {
    return exactOf(isOrdinary(double) ? String(double) : this.table[double / (double > 1 ? WHOLE : FRACTION)]);
  }

  /** A text that is the same for values that JSON Schema calls equal. */
  keyOf(value: unknown): string {
    recordWork();
    if (typeof value === 'number') {
      const { sign, digits, exponent } = this.exact(value);
      return `${sign < 0 ? '-' : ''}${digits}e${exponent}`;
    }
    if (typeof value !== 'object' || value === null) return JSON.stringify(value);
    if (Array.isArray(value)) return `[${value.map((item) => this.keyOf(item))}]`;
    const members = Object.entries(value).map(([name, member]) => `${JSON.stringify(name)}:${this.keyOf(member)}`);
    return `{${members.sort()}}`;
  }

  private object({ names, values }: MapNode): object {
    const object: Record<string, unknown> = Object.create(NO_MEMBERS);
    let index = 0;
    try {
      for (; index < names.length; index++) {
        const { text } = names[index];
        // Only one of the two could be checked, and both would be delivered.
        if (object[text] !== undefined) throw errorHere('schema', 'an object must not have the same name twice');
        object[text] = this.plain(values[index]);
      }
    } catch (error) {
      throw beneath(error, names[index].text);
    }
    return object;
  }

  private array({ items }: ListNode): unknown[] {
    const array: unknown[] = [];
    try {
      for (const item of items) array.push(this.plain(item));
    } catch (error) {
      throw beneath(error, array.length);
    }
    return array;
  }
}
