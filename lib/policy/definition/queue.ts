// The values of an output's `queue`: a queue name, or the URL of a queue on AWS or on a loopback emulator.

const QUEUE_NAME = String.raw`(?:[\w-]{1,80}|[\w-]{1,75}\.fifo)`;
const REGION = String.raw`[a-z]+(?:-[a-z]+)+-\d+`;

/** For each partition, its DNS suffix and its dual-stack suffix. */
const DNS_SUFFIXES = [
  ['amazonaws.com', 'api.aws'],
  ['amazonaws.com.cn', 'api.amazonwebservices.com.cn'],
  ['amazonaws.eu', 'api.amazonwebservices.eu'],
  ['c2s.ic.gov', 'api.aws.ic.gov'],
  ['sc2s.sgov.gov', 'api.aws.scloud'],
  ['cloud.adc-e.uk', 'api.cloud-aws.adc-e.uk'],
  ['csp.hci.ic.gov', 'api.aws.hci.ic.gov'],
].flat();

const AWS_HOST_PREFIXES = [
  String.raw`sqs(?:-fips)?\.${REGION}`,
  String.raw`(?:${REGION}\.)?queue`,
  String.raw`vpce-[a-z\d-]+\.sqs(?:-fips)?\.${REGION}\.vpce`,
];
const AWS_HOST = String.raw`(?:${AWS_HOST_PREFIXES.join('|')})\.(?:${DNS_SUFFIXES.join('|').replaceAll('.', '\\.')})`;
/** LocalStack's domain resolves to 127.0.0.1. */
const LOOPBACK_HOST = String.raw`(?:127(?:\.\d{1,3}){3}|\[::1\]|(?:[a-z\d-]+\.)*localhost(?:\.localstack\.cloud)?)`;
/** ElasticMQ and LocalStack also have paths that start with `/queue`. */
const LOOPBACK_PATH = String.raw`(?:\d{12}|queue(?:/${REGION}/\d{12})?)`;
const URL_PREFIX = String.raw`https?://(?:${AWS_HOST}(?::\d+)?/\d{12}|${LOOPBACK_HOST}(?::\d+)?/${LOOPBACK_PATH})/`;

export const QUEUE_PATTERN: RegExp = new RegExp(`^(?:${URL_PREFIX})?${QUEUE_NAME}$`);
