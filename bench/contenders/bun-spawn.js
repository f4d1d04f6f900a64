import { spawn } from 'bun';

export async function text(command) {
  const { stdout, stderr, exited } = spawn(command, { stderr: 'pipe' });
  return (await Promise.all([stdout.text(), stderr.text(), exited]))[0];
}
