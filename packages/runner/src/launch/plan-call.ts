import { type Files, type Job, planJob, refusePipes, type SpawnOptions } from '@brood/core/internal';
import { withLocalPrograms } from '../command/local-programs.ts';
import { guardInput } from '../input/source.ts';
import type { Mailbox } from '../ipc/mailbox.ts';
import type { Passage } from '../options/place.ts';
import type { Request } from '../options/request.ts';
import type { StreamName } from '../output/captured.ts';
import type { PtySession } from '../pty/session.ts';
import type { Transforms } from '../transform/transforms.ts';
import type { Channel } from './channel.ts';

/** All that has a say in how the commands of a call are started. */
interface Parts {
  readonly files: Files;
  readonly channels: Record<StreamName, Channel>;
  readonly passage: Passage | undefined;
  readonly transforms: Transforms | undefined;
  readonly mailbox: Mailbox | undefined;
  readonly pty: PtySession | undefined;
}

/** The job that core is to execute. Throws an OptionError, and starts nothing. */
export function planCall(
  request: Request,
  { files, channels, passage, transforms, mailbox, pty }: Parts,
): Job {
  const { options, verb, commands, secrets, place } = request;
  if (verb !== 'start')
    refusePipes({ options: options as SpawnOptions }, `${verb}() gives no stream to use. Call start()`);
  guardInput(options.input, files);
  const isFed = options.input !== undefined || options.dialog !== undefined;
  const stdin = isFed ? 'pipe' : (options.stdin ?? (verb === 'run' ? 'inherit' : 'ignore'));
  const env = options.preferLocal ? withLocalPrograms(options.preferLocal, options) : options.env;
  const wired = {
    ...options,
    env,
    // A string is for the far side's shell, whatever ours is.
    shell: options.shell ?? (place && process.platform === 'win32' ? '/bin/sh' : undefined),
    stdin: transforms ? transforms.takeInput(stdin, files) : stdin,
    stdout: channels.stdout.target,
    stderr: channels.stderr.target,
    ...pty?.overrides(env),
  } as SpawnOptions;
  const job = planJob(
    commands,
    mailbox?.addTo(wired) ?? wired,
    files,
    { options, secrets, host: place?.host, engineFor: passage?.engineFor },
    (wires, index) => (transforms ?? mailbox)?.rewire(wires, index) ?? wires,
  );
  return pty?.attach(job) ?? job;
}
