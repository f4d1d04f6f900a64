import { $, which } from 'bun';

// `echo` is built into Bun's shell, and would start no process.
const paths = { echo: which('echo') };

export const text = ([program, ...args]) => $`${paths[program] ?? program} ${args}`.text();
