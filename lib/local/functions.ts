import { lambdaContext } from './invocation.ts';
import { modulePath } from './package-root.ts';
import { type Invocation, type Poller, startPoller } from './poller.ts';
import { type Runtime, startRuntime } from './runtime.ts';
import type { LocalStack } from './stack.ts';
import type { FunctionSpec } from './topology.ts';

export interface FunctionsOptions {
  /** Over the deployed variables. */
  environmentOf?(name: string): Record<string, string>;
  /** Where a function's handler is. Default: in this package. */
  pathOf?(name: string, spec: FunctionSpec): string;
  /** How soon a failed message comes back. Default: as deployed. */
  retrySeconds?: number;
  /** How many invocations each queue drives at once. Default: 1. */
  concurrency?: number;
  onLog?(line: string, functionName: string): void;
  onInvocation?(invocation: Invocation, functionName: string): void;
  /** A function's queue is no longer read. */
  onFailure?(error: unknown, functionName: string): void;
}

export interface RunningFunctions {
  /** Invokes a function directly, as an event source other than SQS would. */
  invoke(name: string, event: unknown): Promise<unknown>;
  /** Kills a function's invocations that are under way. Returns how many there were. */
  crash(name: string): Promise<number>;
  /** Resolves once no queue that a function reads holds a message. */
  idle(): Promise<void>;
  stop(): Promise<void>;
}

/** Runs every function of serverless.yml against a local stack, each fed from its queues. */
export function startFunctions(stack: LocalStack, options: FunctionsOptions = {}): RunningFunctions {
  const { functions } = stack.topology;
  const runtimes: Record<string, Runtime> = {};
  const pollers: Poller[] = [];
  let invocations = 0;

  for (const [functionName, spec] of Object.entries(functions)) {
    runtimes[functionName] = startRuntime({
      functionName,
      path: options.pathOf?.(functionName, spec) ?? modulePath(spec.module),
      exportName: spec.exportName,
      environment: { ...stack.environmentOf(functionName), ...options.environmentOf?.(functionName) },
      onLog: (line) => options.onLog?.(line, functionName),
    });
    for (const source of spec.eventSources) {
      pollers.push(
        startPoller({
          ...source,
          sqs: stack.sqs,
          functionName,
          handler: runtimes[functionName].invoke,
          timeoutMs: spec.timeoutSeconds * 1000,
          retrySeconds: options.retrySeconds,
          concurrency: options.concurrency,
          onFailure: (error) => options.onFailure?.(error, functionName),
          onInvocation(invocation) {
            invocations++;
            options.onInvocation?.(invocation, functionName);
          },
        }),
      );
    }
  }

  return {
    invoke: (name, event) =>
      runtimes[name].invoke(event, lambdaContext(name, Date.now() + functions[name].timeoutSeconds * 1000)),
    crash: (name) => runtimes[name].crash(),
    async idle() {
      // One function may feed a queue that was found empty a moment ago.
      for (let before = -1; before !== invocations;) {
        before = invocations;
        for (const poller of pollers) await poller.idle();
      }
    },
    async stop() {
      try {
        await Promise.all(pollers.map((poller) => poller.stop()));
      } finally {
        await Promise.all(Object.values(runtimes).map((runtime) => runtime.stop()));
      }
    },
  };
}
