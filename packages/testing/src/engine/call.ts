import { type Plan, showCommand } from '@brood/core/internal';
import type { StartOptions } from '@brood/runner';

/** The options of any Brood function that runs a command. */
export type CallOptions = StartOptions;

/** One command that the code under test ran. Each stage of a pipeline is a call of its own. */
export interface FakeCall {
  /** The shell line, or the program and its arguments, with secrets in the clear. */
  readonly command: string | readonly string[];
  /** The command as `result.command` shows it: one line, with secrets masked. */
  readonly line: string;
  /** Where it was to run: the `host` of a remote runner. Absent for a local command. */
  readonly host?: string;
  /** The options that it was run with, a runner's defaults among them. */
  readonly options: CallOptions;
  /** A command that was passed through shows no input and no signals. */
  readonly outcome: 'faked' | 'passed through' | 'unmatched';
  /** What it has read from stdin so far, as UTF-8. */
  readonly input: string;
  readonly inputBytes: Buffer;
  /** With `ipc`, the messages that it has been sent. */
  readonly messages: readonly unknown[];
  /** The signals that it has been sent, in order. */
  readonly signals: readonly NodeJS.Signals[];
}

/** A call, as the engine fills it in. */
export interface Recording {
  readonly call: { -readonly [Key in keyof FakeCall]: FakeCall[Key] };
  readonly received: Buffer[];
  readonly messages: unknown[];
  readonly signals: NodeJS.Signals[];
}

export function record({ request }: Pick<Plan, 'request'>): Recording {
  const options = { ...request.options } as CallOptions;
  const received: Buffer[] = [];
  const messages: unknown[] = [];
  const signals: NodeJS.Signals[] = [];
  const call: Recording['call'] = {
    command: request.command.text,
    line: showCommand(request.command, request.secrets ?? [], options.shell || undefined),
    ...(request.host !== undefined && { host: request.host }),
    options,
    outcome: 'unmatched',
    get input() {
      return Buffer.concat(received).toString();
    },
    get inputBytes() {
      return Buffer.concat(received);
    },
    messages,
    signals,
  };
  return { call, received, messages, signals };
}
