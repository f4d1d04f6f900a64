import { Readable, Writable } from 'node:stream';
import type { Cli, RunOptions } from '@brood/cli';

/** What a tool under test is given. */
export interface RunToolOptions extends Pick<RunOptions, 'env' | 'cwd' | 'verbosity' | 'signal'> {
  /** Its stdin, which is otherwise empty. A list is lines. */
  readonly input?: string | Uint8Array | readonly string[] | undefined;
}

/** How a tool under test ended, and what it wrote. */
export interface ToolResult {
  readonly exitCode: number;
  readonly stdout: string;
  readonly stderr: string;
}

/**
 * Runs a tool in this process, with streams of its own, so that tests can overlap. It collects what goes through
 * the context and the `exec` mixin, but not `console`. Output is plain and 80 columns wide unless `env` says otherwise.
 */
export async function runTool(
  cli: Cli,
  args: readonly string[],
  options: RunToolOptions = {},
): Promise<ToolResult> {
  const { input = '', env, ...rest } = options;
  const taken = ['stdin', 'stdout', 'stderr'].find((name) => name in rest);
  if (taken) throw new TypeError(`runTool: there is no setting "${taken}"; it makes the streams itself`);
  const bytes =
    typeof input === 'string' || input instanceof Uint8Array
      ? input
      : input.map((line) => `${line}\n`).join('');
  // All of it is there from the start, as a synchronous command needs.
  const stdin = new Readable({ read() {} });
  stdin.push(Buffer.from(bytes));
  stdin.push(null);
  const [stdout, stderr] = [collector(), collector()];
  const exitCode = await cli.run(args, {
    ...rest,
    env: { FORCE_COLOR: undefined, COLUMNS: undefined, ...env },
    stdin,
    stdout: stdout.stream,
    stderr: stderr.stream,
  });
  return { exitCode, stdout: stdout.text(), stderr: stderr.text() };
}

function collector() {
  const chunks: Buffer[] = [];
  const stream = new Writable({
    write(chunk, _, done) {
      chunks.push(Buffer.from(chunk));
      done();
    },
  });
  return { stream, text: () => Buffer.concat(chunks).toString() };
}
