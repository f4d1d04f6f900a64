import spawn from 'nano-spawn';

export const text = async ([program, ...args]) => `${(await spawn(program, args)).stdout}\n`;
export const lines = ([program, ...args]) => spawn(program, args).stdout;

export async function shell(line, { timeout, input, merge }) {
  const stdin = input === undefined ? 'ignore' : { string: input };
  const result = await spawn('sh', ['-c', line], { timeout, stdin, killSignal: 'SIGKILL' });
  return `${merge ? result.output : result.stdout}\n`;
}
