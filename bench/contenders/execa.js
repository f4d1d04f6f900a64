import { execa, execaSync } from 'execa';

const whole = { stripFinalNewline: false, maxBuffer: 2 ** 30 };

export const text = async ([program, ...args]) => (await execa(program, args, whole)).stdout;
export const textSync = ([program, ...args]) => execaSync(program, args, whole).stdout;
export const bytes = async ([program, ...args]) =>
  (await execa(program, args, { ...whole, encoding: 'buffer' })).stdout;
export const lines = ([program, ...args]) => execa(program, args, { buffer: false });

export async function shell(line, { timeout, input, merge }) {
  const result = await execa('sh', ['-c', line], {
    ...whole,
    timeout,
    input,
    all: merge,
    killDescendants: true,
  });
  return merge ? result.all : result.stdout;
}
