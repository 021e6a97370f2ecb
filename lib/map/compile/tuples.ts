// Paths with `@$v`, `#$i` or `%`, in which each value carries variables of its own.
import { checkListLength, spend } from '../run.ts';
import type { Ast, AstOf, Stage } from '../syntax.ts';
import { append } from '../values/objects.ts';
import { asList, collapse, isList, type List, type Value } from '../values/value.ts';
import { type Code, type Compiler, Frame, weighed } from './compiler.ts';
import { compileGrouping } from './constructors.ts';
import { compileMatchCounter, compileSort } from './filters.ts';
import type { Reporter } from './paths.ts';

interface Tuple {
  readonly value: Value;
  readonly frame: Frame;
}

type TupleStep = (tuples: readonly Tuple[]) => readonly Tuple[];

const TUPLE_STEPS = 6;
/** A path in brackets hands its variables to the path around it, if a `%` there needs them. */
const handedOn = new WeakMap<List, readonly Tuple[]>();

/** `follow` takes the steps before the first that binds a variable. */
export function compileTuplePath(
  ast: AstOf<'path'>,
  first: number,
  follow: (input: Value, frame: Frame) => List,
  report: Reporter,
  compiler: Compiler,
): Code {
  const steps = ast.steps.slice(first).flatMap((step) => {
    const { predicate = [], stages = [] } = step;
    // The filters of a first step in brackets need the variables that the path inside hands on.
    const isInner = step.type === 'block' && step.focus === undefined;
    const main =
      step.type === 'sort'
        ? sortStep(step, compiler)
        : bindingStep(isInner ? { ...step, predicate: undefined } : step, compiler);
    return [main, ...[...(isInner ? predicate : []), ...stages].map((stage) => stageStep(stage, compiler))];
  });
  const gather = ast.group && compileGrouping(ast.group.lhs, compiler);
  return (input, frame) => {
    let tuples: readonly Tuple[] = follow(input, frame).map((value) => ({ value, frame }));
    const hasStarted = first === 0 || tuples.length > 0;
    for (const step of steps) tuples = step(tuples);
    report(tuples.length > 0);
    if (gather !== undefined) {
      return gather(
        hasStarted ? tuples : [{ value: undefined, frame }],
        (code, tuple) => code(tuple.value, tuple.frame),
        (group) => merged(group, frame),
      );
    }
    const values = tuples.map(({ value }) => value);
    if (!ast.tuple) return collapse(values, ast.keepSingletonArray ?? ast.keepArray);
    handedOn.set(values, tuples);
    return values;
  };
}

function bound(frame: Frame, name: string | undefined, value: Value): Frame {
  return name === undefined ? frame : new Frame(frame, [name], [value]);
}

function bindingStep(ast: Ast, compiler: Compiler): TupleStep {
  const [code, steps] = weighed(compiler, () => compiler.compile(ast));
  const { focus, index, ancestor } = ast;
  return (tuples) => {
    const next: Tuple[] = [];
    for (const tuple of tuples) {
      const found = code(tuple.value, tuple.frame);
      const items = isList(found) && found.isWhole && ast.stages === undefined ? [found] : asList(found);
      spend(steps + items.length * TUPLE_STEPS);
      checkListLength(next.length + items.length);
      const inner = handedOn.get(items);
      const frame = bound(tuple.frame, ancestor?.label, tuple.value);
      items.forEach((item, at) => {
        const own = bound(bound(inner?.[at].frame ?? frame, focus, item), index, at);
        next.push({ value: focus === undefined ? item : tuple.value, frame: own });
      });
    }
    return next;
  };
}

function numbered(tuples: readonly Tuple[], name: string | undefined): Tuple[] {
  spend(tuples.length * TUPLE_STEPS);
  return tuples.map(({ value, frame }, at) => ({ value, frame: bound(frame, name, at) }));
}

function sortStep(ast: AstOf<'sort'>, compiler: Compiler): TupleStep {
  const sort = compileSort(ast, compiler);
  return (tuples) =>
    numbered(
      sort(tuples, (key, { value, frame }) => key(value, frame)),
      ast.index,
    );
}

function stageStep(stage: Stage, compiler: Compiler): TupleStep {
  if (stage.type === 'index') return (tuples) => numbered(tuples, stage.value);
  const [condition, steps] = weighed(compiler, () => compiler.compile(stage.expr));
  const countMatches = compileMatchCounter(stage.expr, compiler);
  return (tuples) => {
    spend(tuples.length * steps);
    const taken: Tuple[] = [];
    tuples.forEach((tuple, at) => {
      const verdict = condition(tuple.value, tuple.frame);
      for (let times = countMatches(verdict, at, tuples.length); times > 0; times--) taken.push(tuple);
    });
    return taken;
  };
}

/** One tuple for a group, in which each variable has the values of all. */
function merged(tuples: readonly Tuple[], base: Frame): Tuple {
  if (tuples.length === 1) return tuples[0];
  const values: List = [];
  const variables = new Map<string, List>();
  for (const tuple of tuples) {
    append(values, tuple.value);
    const own = new Map<string, Value>();
    for (let frame: Frame | undefined = tuple.frame; frame !== undefined && frame !== base; frame = frame.outer) {
      for (const name of frame.names) if (!own.has(name)) own.set(name, frame.lookup(name));
    }
    for (const [name, value] of own) {
      const all = variables.get(name);
      if (all === undefined) variables.set(name, isList(value) ? [...value] : [value]);
      else append(all, value);
    }
  }
  return { value: values, frame: new Frame(base, [...variables.keys()], [...variables.values()]) };
}
