import { expect, test } from 'vitest';
import { compilePolicy } from '../../../lib/index.ts';

const compileWithQueue = (queue) => compilePolicy({ version: 1, outputs: { main: { queue } } });

test.each([
  'orders',
  'orders.fifo',
  ...[
    'sqs.eu-west-1.amazonaws.com',
    'sqs.us-gov-west-1.amazonaws.com',
    'sqs.cn-north-1.amazonaws.com.cn',
    'sqs.eusc-de-east-1.amazonaws.eu',
    'sqs.us-iso-east-1.c2s.ic.gov',
    'sqs.us-isob-east-1.sc2s.sgov.gov',
    'sqs-fips.us-east-1.amazonaws.com',
    'sqs.eu-west-1.api.aws',
    'sqs-fips.us-east-1.api.aws',
    'sqs.cn-north-1.api.amazonwebservices.com.cn',
    'queue.amazonaws.com',
    'eu-west-1.queue.amazonaws.com',
    'cn-north-1.queue.amazonaws.com.cn',
    'vpce-0a1b2c3d-4e5f6a7b-eu-west-1a.sqs.eu-west-1.vpce.amazonaws.com',
  ].map((host) => `https://${host}/123456789012/orders.fifo`),
  'http://127.0.0.1:4566/000000000000/orders',
  'http://[::1]:4566/000000000000/orders',
  'http://sqs.us-east-1.localhost:4566/000000000000/orders',
  'http://sqs.us-east-1.localhost.localstack.cloud:4566/000000000000/orders',
  'http://localhost:4566/queue/us-east-1/000000000000/orders',
  'http://localhost:9324/queue/orders',
])('accepts the queue %s', (queue) => {
  expect(compileWithQueue(queue).outputs.get('main').queue).toBe(queue);
});

test.each([
  'https://example.com/hook',
  'https://example.com/123456789012/orders',
  'https://sqs.eu-west-1.amazonaws.com.example.com/123456789012/orders',
  'https://sqs.eu-west-1.amazonaws.com@example.com/123456789012/orders',
  'https://sns.eu-west-1.amazonaws.com/123456789012/orders',
  'https://sqs.eu-west-1.amazonaws.com/orders',
  'https://sqs.eu-west-1.amazonaws.com/123456789012/',
  'https://sqs.eu-west-1.amazonaws.com/123456789012/orders/more',
  'https://sqs.eu-west-1.amazonaws.com/123456789012/orders?a=1',
  'http://localhost:3000/hook',
  'http://localhost.example.com/000000000000/orders',
  'orders.json',
])('refuses the queue %s', (queue) => {
  expect(() => compileWithQueue(queue)).toThrow(expect.objectContaining({ code: 'invalid_policy' }));
});
