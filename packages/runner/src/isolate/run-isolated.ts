import type { Duplex } from 'node:stream';
import {
  blame,
  type CallSite,
  escapeControl,
  OptionError,
  plainText,
  type SpawnOptions,
  subject,
} from '@brood/core/internal';
import type { StartOptions } from '../options/options.ts';
import { FailedError, SerializationError } from '../result/errors.ts';
import type { FailureResult, RunResult, SuccessResult } from '../result/result.ts';
import type { Host, IsolateCall } from './call.ts';
import { appendCaller, folderOfCaller, workingDirectory } from './caller.ts';
import { checkDescriptors, checkIsolateOptions, checkTarget } from './check.ts';
import program from './child/main.ts?script';
import { decode } from './decode.ts';
import { maskWithin } from './mask-within.ts';
import { inheritedFlags } from './node-flags.ts';
import {
  type Answer,
  CHANNEL,
  HEADER_LENGTH,
  headerFor,
  lengthIn,
  PROGRAM_NAME,
  PROGRAM_VARIABLE,
  type Task,
} from './protocol.ts';
import type { IsolateResult } from './types.ts';

type Ended = SuccessResult | FailureResult;

/** An isolated call is a background command with one more pipe. The runner waits for it, and stops it. */
export async function runIsolated(call: IsolateCall, host: Host): Promise<IsolateResult<unknown>> {
  const { args, site } = call;
  const { task, command, options } = prepare(call, host);
  if (typeof args === 'string') return failed(blame(new SerializationError(args), site));

  const { child, secrets } = host.start(command, options);
  const conclude = exchange(child.fds[CHANNEL] as Duplex, [Buffer.from(JSON.stringify(task)), args]);
  let reply: Buffer | undefined;
  const ended = await child.wait().finally(() => {
    reply = conclude();
  });
  return resultOf(ended as Ended, reply, secrets, site);
}

function prepare(
  { target: given, options, site }: IsolateCall,
  host: Host,
): {
  task: Task;
  command: string[];
  options: StartOptions;
} {
  try {
    const { target, label } = checkTarget(given);
    checkIsolateOptions(options, host.rules);
    const { args: _sent, nodeOptions = [], ...own } = options;
    const merged = host.withDefaults(own);
    checkDescriptors(merged as SpawnOptions);
    const flags = [...inheritedFlags(process.execArgv, workingDirectory()), ...nodeOptions];
    return {
      task: { target, base: folderOfCaller(site) },
      command: [process.execPath, ...flags, '-e', `eval(process.env.${PROGRAM_VARIABLE})`],
      options: {
        ...own,
        name: merged.name ?? (label ? `isolate:${label}` : 'isolate'),
        stdout: merged.stdout ?? 'inherit',
        stderr: merged.mergeOutput || merged.pty ? own.stderr : (merged.stderr ?? 'inherit'),
        env: { ...own.env, [PROGRAM_VARIABLE]: `${program}//# sourceURL=${PROGRAM_NAME}` },
        fds: { ...own.fds, [CHANNEL]: 'pipe' },
        throwOnError: false,
        expectedExitCodes: [0],
      },
    };
  } catch (error) {
    throw error instanceof OptionError ? blame(error, site) : error;
  }
}

/** Sends the messages, and listens. The function that it returns closes the channel, and gives a whole reply. */
function exchange(channel: Duplex, messages: readonly Buffer[]): () => Buffer | undefined {
  const chunks: Buffer[] = [];
  // A channel that fails leaves the reply incomplete, which is reported as that.
  channel.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', () => {});
  for (const message of messages) for (const part of [headerFor(message), message]) channel.write(part);
  return () => {
    while (channel.read() !== null);
    channel.destroy();
    const bytes = Buffer.concat(chunks.splice(0));
    const isWhole = bytes.length >= HEADER_LENGTH && lengthIn(bytes) === bytes.length - HEADER_LENGTH;
    return isWhole ? bytes.subarray(HEADER_LENGTH) : undefined;
  };
}

function resultOf(
  ended: Ended,
  reply: Buffer | undefined,
  secrets: readonly string[],
  site: CallSite,
): IsolateResult<unknown> {
  const { error, timedOut, aborted, exitCode } = ended;
  if (timedOut || aborted || (!reply && exitCode === null)) return failed(error, timedOut);
  if (!reply)
    return failed(
      blame(unfinished(ended, `exited with code ${exitCode} before its function returned`), site),
    );

  const answer = decode<Answer>(reply);
  const shown = (reason: string): string => escapeControl(plainText(reason, secrets));
  switch (answer.kind) {
    case 'returned':
      return { ok: true, value: answer.value, error: undefined, timedOut: false };
    case 'threw':
      return failed(appendCaller(maskWithin(answer.value, secrets), site));
    case 'unserializable':
      return failed(blame(new SerializationError(shown(answer.reason)), site));
    case 'stalled':
      return failed(
        blame(unfinished(ended, "had nothing left to do, but its function's promise never settled"), site),
      );
    case 'wrong target':
      throw blame(new OptionError(shown(answer.reason)), site);
  }
}

function unfinished(result: RunResult, what: string): FailedError {
  const error = new FailedError(`${subject(result.name)} ${what}\n$ ${result.command}`);
  return Object.defineProperty(error, 'result', { value: result, configurable: true });
}

function failed(error: unknown, timedOut = false): IsolateResult<never> {
  return { ok: false, value: undefined, error, timedOut };
}
