import { arg, exec, tool } from '@brood/cli';
import { SSH_PACKAGES } from '../test-support/sshd.ts';
import { inRepository } from './.lib/places.ts';
import { needPrograms } from './.lib/system-packages.ts';

const NEEDS = [
  ...SSH_PACKAGES,
  'podman:podman',
  'runc:runc',
  'busybox:busybox',
  'zsh:zsh',
  'fish:fish',
  'tcsh:tcsh',
];

export default tool({
  desc: 'Test remote runners against an sshd and a container, which the tests start on this machine',
  args: {
    sides: arg.remaining({ accept: ['ssh', 'ssh-portable', 'container', 'bash'], desc: 'By default, all' }),
  },
  mixins: [exec({ exitOnError: true })],
  async run({ options, exec }) {
    await needPrograms(NEEDS);
    const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--config=test/remote/vitest.config.js'];
    await exec.runNode([...vitest, ...options.sides.map((side) => `--project=${side}`)], {
      cwd: inRepository(),
    });
  },
});
