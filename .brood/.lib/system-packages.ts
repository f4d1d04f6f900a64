import { run } from '@brood/runner';
import { inRepository } from './places.ts';

/** The daemons that the stress stops. */
export const DAEMONS = [
  'redis-server:redis-server',
  'nginx:nginx-light',
  'ssh-agent:openssh-client',
  'tmux:tmux',
];

/** Makes sure of programs, each given as `program:package`. Root gets what is missing, and others are told its name. */
export async function needPrograms(needs: readonly string[]): Promise<void> {
  await run(['sh', inRepository('scripts/system-packages.sh'), ...needs], { stdout: 'ignore' });
}
