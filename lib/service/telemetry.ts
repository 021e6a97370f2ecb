// Logs and metrics. Only what is named here is ever written: no payload, no pointer and no object's key.
import { Logger, type LogItem } from '@aws-lambda-powertools/logger';
import { Metrics, MetricUnit } from '@aws-lambda-powertools/metrics';
import type { Failure } from './failure/failure.ts';
import { MEASURES, METRIC_NAMESPACE, type Measure, Metric } from './metrics.ts';

/** Takes one line of JSON, without its line break. */
export type LogSink = (line: string) => void;

/** What a log line says of a message. */
export interface Subject {
  readonly messageId: string;
  /** The first id of a message that was sent again. */
  sourceId?: string;
  tenant?: string;
  correlationId?: string;
}

export type Outcome =
  | { readonly metric: typeof Metric.Processed; readonly failure?: undefined }
  | { readonly metric: typeof Metric.Rejected | typeof Metric.Retried; readonly failure: Failure };

/** The logs and metrics of one invocation. */
export interface Report {
  count(metric: Metric, tenant?: string, output?: string): void;
  measure(measure: Measure, value: number, tenant?: string, output?: string): void;
  /** Logs how a message ended. */
  finished(subject: Subject, outcome: Outcome): void;
  /** Logs a failure in a batch job. It is not counted: the metrics of messages are for live traffic. */
  jobFailed(
    message: string,
    job: string | undefined,
    failure: Pick<Failure, 'code' | 'message' | 'awsRequestId'>,
  ): void;
  /** Writes the metrics: a line for each tenant and for each of its outputs, and more where a measure has many values. */
  publish(): void;
}

interface Tally {
  readonly dimensions: Record<string, string>;
  readonly counts: Map<Metric, number>;
  readonly values: Map<Measure, number[]>;
}

/** CloudWatch takes 100, but at that number Powertools prints the line itself. */
const VALUES_A_LINE = 99;

const toStandardOutput: LogSink = (line) => void process.stdout.write(`${line}\n`);

/** Returns the function that starts an invocation's report. */
export function createTelemetry(serviceName: string, sink = toStandardOutput): (requestId?: string) => Report {
  const logger = new (class extends Logger {
    protected override printLog(_: number, item: LogItem): void {
      item.prepareForPrint();
      sink(JSON.stringify(item.getAttributes()));
    }
  })({ serviceName });
  const metrics = new Metrics({ namespace: METRIC_NAMESPACE, serviceName });

  function publishLine({ dimensions, counts, values }: Tally): void {
    // The empty set is the service's total, which alarms watch.
    metrics.addDimensions({});
    if (dimensions.tenant !== undefined) metrics.addDimensions(dimensions);
    for (const [metric, count] of counts) metrics.addMetric(metric, MetricUnit.Count, count);
    for (const [measure, list] of values) {
      for (const value of list.splice(0, VALUES_A_LINE)) metrics.addMetric(measure, MEASURES[measure], value);
      if (list.length === 0) values.delete(measure);
    }
    const line = JSON.stringify(metrics.serializeMetrics());
    metrics.clearMetrics();
    metrics.clearDimensions();
    sink(line);
    counts.clear();
  }

  return (requestId) => {
    const tallies = new Map<string, Tally>();
    function tallyOf(tenant: string | undefined, output: string | undefined): Tally {
      return tallies.getOrInsertComputed(`${tenant ?? ''}/${output ?? ''}`, () => ({
        dimensions: { ...(tenant && { tenant }), ...(output && { output }) },
        counts: new Map(),
        values: new Map(),
      }));
    }
    return {
      count(metric, tenant, output) {
        const { counts } = tallyOf(tenant, output);
        counts.set(metric, (counts.get(metric) ?? 0) + 1);
      },
      measure(measure, value, tenant, output) {
        tallyOf(tenant, output).values.getOrInsert(measure, []).push(value);
      },
      finished(subject, { metric, failure }) {
        const facts = { requestId, ...subject, code: failure?.code, awsRequestId: failure?.awsRequestId };
        if (failure === undefined) logger.debug('message processed', facts);
        else if (metric === Metric.Rejected) logger.warn('message rejected', facts);
        else logger.error('message failed, and will be tried again', { ...facts, reason: failure.message });
      },
      jobFailed(message, job, { code, message: reason, awsRequestId }) {
        logger.error(message, { requestId, job, code, reason, awsRequestId });
      },
      publish() {
        for (const tally of tallies.values()) while (tally.counts.size + tally.values.size > 0) publishLine(tally);
      },
    };
  };
}
