// The children that a type allows, as a table: where each name stands in the content model, and whether it may repeat.
import type { ElementDeclaration, Particle, Type, Wildcard } from './model.ts';

/** An element with its substitutes, or a wildcard, wherever it stands in one content model. */
export interface Slot {
  /** Slots are numbered in the order in which they first stand. */
  readonly index: number;
  readonly term: ElementDeclaration | Wildcard;
}

export interface Child {
  readonly element: ElementDeclaration;
  readonly slot: Slot;
  readonly repeats: boolean;
}

export interface OpenSlot {
  readonly wildcard: Wildcard;
  readonly slot: Slot;
  readonly repeats: boolean;
}

export interface ContentTable {
  /** By local name. */
  readonly children: ReadonlyMap<string, readonly Child[]>;
  readonly wildcards: readonly OpenSlot[];
  /** The slot of each particle that is no group. */
  readonly slots: ReadonlyMap<Particle, Slot>;
  /** Whether the order of the slots is all the order there is: no group repeats, and no slot stands twice. */
  readonly isFlat: boolean;
}

const tables = new WeakMap<Type, ContentTable>();

export function contentOf(type: Type): ContentTable {
  return tables.getOrInsertComputed(type, () => tabulate(type.particle));
}

function keyOf(term: Slot['term']): string {
  return term.kind === 'any' ? ` ${term.excludes} ${term.namespaces}` : `${term.local} ${term.namespace}`;
}

function tabulate(root: Particle | undefined): ContentTable {
  const byKey = new Map<string, Slot>();
  const slots = new Map<Particle, Slot>();
  let isFlat = true;

  /** Numbers the slots, and gives how often each name can come at most. */
  function visit(particle: Particle): Map<string, number> {
    const { term, max } = particle;
    const most = new Map<string, number>();
    if (term.kind === 'element' || term.kind === 'any') {
      const key = keyOf(term);
      isFlat &&= !byKey.has(key);
      const slot = byKey.getOrInsertComputed(key, () => ({ index: byKey.size, term }));
      slots.set(particle, slot);
      for (const it of term.kind === 'any' ? [term] : [term, ...term.substitutes()]) most.set(keyOf(it), max);
      return most;
    }
    isFlat &&= max === 1;
    for (const [key, count] of term.particles.flatMap((member) => [...visit(member)])) {
      const before = most.get(key) ?? 0;
      most.set(key, term.kind === 'choice' ? Math.max(before, count * max) : before + count * max);
    }
    return most;
  }

  const most = root && visit(root);
  const repeats = (term: Slot['term']): boolean => (most?.get(keyOf(term)) ?? 0) > 1;
  const children = new Map<string, Child[]>();
  const wildcards: OpenSlot[] = [];
  for (const slot of byKey.values()) {
    const { term } = slot;
    if (term.kind === 'any') {
      wildcards.push({ wildcard: term, slot, repeats: repeats(term) });
      continue;
    }
    // A substitute that the model also names itself has a slot of its own.
    for (const element of [term, ...term.substitutes().filter((it) => !byKey.has(keyOf(it)))]) {
      children.set(element.local, [
        ...(children.get(element.local) ?? []),
        { element, slot, repeats: repeats(element) },
      ]);
    }
  }
  return { children, wildcards, slots, isFlat };
}
