import { afterAll, expect, test } from 'vitest';
import { workspace } from './program.ts';

const POLICY = 'version: 1\noutputs: { main: { queue: main } }';
// Both stacks register in this workspace's XDG_STATE_HOME, as two stacks of one user do.
const user = workspace({ 'first.yaml': POLICY, 'second.yaml': POLICY, 'a.json': '{"a":1}' });
afterAll(user.remove);

test('with two local stacks, a command needs --endpoint until one of them stops', async () => {
  const first = await user.dev('first.yaml', '--playground-port', '0');
  const second = await user.dev('second.yaml', '--playground-port', '0');
  for (const command of ['send a.json', 'redrive', 'doctor', 'upload first.yaml', 'batch status id']) {
    const { status, stderr } = await user.run(command.split(' '));
    expect(status, command).toBe(2);
    for (const text of ['2 local stacks', first.endpoint, second.endpoint, 'first.yaml', 'second.yaml', '--endpoint']) {
      expect(stderr, command).toContain(text);
    }
  }
  const delivered = { status: 0, stdout: expect.stringContaining('{"a":1}') };
  expect(await user.run(['send', 'a.json', '--tenant', 'first', '--endpoint', first.endpoint])).toMatchObject(
    delivered,
  );
  await second.stop();
  expect(await user.run(['send', 'a.json', '--tenant', 'first'])).toMatchObject(delivered);
});
