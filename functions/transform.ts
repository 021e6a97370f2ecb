import type { Context, SQSBatchResponse, SQSEvent } from 'aws-lambda';
import { createClients } from '../lib/service/aws/clients.ts';
import { coldStartHandler } from '../lib/service/cold-start.ts';
import type { TransformHandler } from '../lib/service/handler.ts';
import { readSettings } from '../lib/service/settings.ts';

let transform: TransformHandler | undefined;

/** Transforms a batch from the input queue. The environment is read at the first call. */
export async function handler(event: SQSEvent, context: Context): Promise<SQSBatchResponse> {
  transform ??= coldStartHandler({ settings: readSettings(process.env), ...createClients(process.env) });
  return transform(event, context);
}
