import { x } from 'tinyexec';

// By default it adds every `node_modules/.bin` above to the path, which slows the search.
const plain = { nodePath: false };

export const text = async ([program, ...args]) => (await x(program, args, plain)).stdout;
export const lines = ([program, ...args]) => x(program, args, plain);

export async function shell(line, { timeout, input, merge }) {
  const child = x('sh', ['-c', line], { timeout, stdin: input, nodeOptions: { killSignal: 'SIGKILL' } });
  if (!merge) return (await child).stdout;
  let merged = '';
  for await (const each of child) merged += `${each}\n`;
  return merged;
}
