import { $ } from 'zx/core';

export const text = async (command) => (await $`${command}`).stdout;
export const lines = (command) => $`${command}`;

export async function shell(line, { timeout, input, merge }) {
  const result = await $({ timeout, input, quiet: true, timeoutSignal: 'SIGKILL' })`sh -c ${line}`;
  return merge ? result.stdall : result.stdout;
}
