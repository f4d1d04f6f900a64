import { x } from 'tinyexec';

export const text = async ([program, ...args]) => (await x(program, args)).stdout;
export const lines = ([program, ...args]) => x(program, args);

export async function shell(line, { timeout, input, merge }) {
  const child = x('sh', ['-c', line], { timeout, stdin: input, nodeOptions: { killSignal: 'SIGKILL' } });
  if (!merge) return (await child).stdout;
  let merged = '';
  for await (const each of child) merged += `${each}\n`;
  return merged;
}
