import {
  type CallSite,
  type CheckedCommand,
  checkOptions,
  OptionError,
  refuseIdleOptions,
  secretsOfJob,
  warn,
} from '@brood/core/internal';
import { isPipeline, type Stage, stagesOf } from '../command/pipeline.ts';
import { secretsOfDialog } from '../input/dialog.ts';
import { secretsOfInput } from '../input/source.ts';
import type { StreamName } from '../output/captured.ts';
import { encodingNamed } from '../output/encoding.ts';
import { withDefaults } from './defaults.ts';
import type { AnyOptions, Defaults, StartOptions } from './options.ts';
import { type Place, placeOf } from './place.ts';
import { settlePty } from './pty.ts';
import { checkRivals, LINES_RULES, RUN_RULES, refuseOthersOptions, START_RULES } from './rules.ts';

/** One use of a function of the runner, not yet checked. */
export interface Call {
  readonly verb: 'run' | 'runWithCapture' | 'capture' | 'lines' | 'start';
  readonly command: unknown;
  readonly options: StartOptions | undefined;
  readonly defaults: Defaults | undefined;
  readonly site: CallSite;
}

/** A call that is fit to run, with its defaults applied. */
export interface Request {
  readonly verb: Call['verb'];
  readonly commands: readonly CheckedCommand[];
  /** The commands, and any JavaScript among them. */
  readonly stages: readonly Stage[];
  readonly isPipeline: boolean;
  readonly options: AnyOptions;
  /** The call's own options. One of these that cannot apply is an error, while such a default is left out. */
  readonly given: StartOptions;
  readonly captures: Readonly<Record<StreamName, boolean>>;
  /** What must not be shown, from the command, `env`, `input` and `dialog`. */
  readonly secrets: readonly string[];
  /** Undefined for a local command. */
  readonly place: Place<Request> | undefined;
  readonly site: CallSite;
}

let hasWarnedOfSilence = false;

export function checkCall({ verb, command, options: given = {}, defaults, site }: Call): Request {
  const stages = stagesOf(command);
  const commands = stages.filter((stage) => 'text' in stage);
  const rules = verb === 'start' ? START_RULES : verb === 'lines' ? LINES_RULES : RUN_RULES;
  refuseOthersOptions(given, rules, verb);
  checkOptions(given, rules);
  checkRivals(given);
  refuseIdleOptions(given, commands);
  const isOneProgram = stages.length === 1 && commands.length === 1;
  const options = settlePty(withDefaults(defaults, given), given, isOneProgram);
  // A stream or descriptor among the defaults may have been closed since they were checked.
  if (options !== given) checkOptions(options, rules);
  checkCombination(options, commands);

  const capturesBoth = verb === 'runWithCapture' || verb === 'capture' || options.capture === true;
  // `lines` keeps stderr for its error's message, unless that has somewhere else to go.
  const captures = {
    stdout: capturesBoth,
    stderr: capturesBoth || (verb === 'lines' && options.stderr === undefined),
  };
  if (!capturesBoth && verb !== 'lines') refuseCaptureOptions(given, verb);
  else if (options.echo === 'never' && options.outputInError === false && !hasWarnedOfSilence) {
    hasWarnedOfSilence = true;
    warn("With echo: 'never' and outputInError: false, the output of a command that fails is shown nowhere");
  }
  const secrets = secretsOfJob(commands, options).concat(
    secretsOfInput(options.input),
    secretsOfDialog(options.dialog),
  );
  secrets.push(...asDecoded(secrets, options));
  const place = placeOf<Request>(defaults);
  return {
    verb,
    commands,
    stages,
    isPipeline: isPipeline(command),
    options,
    given,
    captures,
    secrets,
    place,
    site,
  };
}

/** A child gets a secret as UTF-8, which reads as other text if it comes back in another encoding. */
function asDecoded(
  secrets: readonly string[],
  { encoding, stdoutEncoding, stderrEncoding }: StartOptions,
): string[] {
  const names = [encoding, stdoutEncoding, stderrEncoding].filter((name) => name !== undefined);
  return names.flatMap((name) => secrets.map((text) => encodingNamed(name).decode(Buffer.from(text))));
}

function checkCombination(
  { argv0, fds, logger, logLevel, ready, readyTimeout }: StartOptions,
  commands: readonly CheckedCommand[],
): void {
  if (argv0 !== undefined && commands.length > 1) {
    throw new OptionError('Option argv0 names one program, but a pipeline has several');
  }
  if (fds && commands.length > 1 && Object.values(fds).includes('pipe')) {
    throw new OptionError("Option fds has a 'pipe', which leads to one program, but a pipeline has several");
  }
  if (readyTimeout !== undefined && ready === undefined) {
    throw new OptionError('Option readyTimeout limits a wait, but there is no option ready to say what for');
  }
  if (logger && logLevel && typeof logger[logLevel] !== 'function') {
    throw new OptionError(`Option logLevel is '${logLevel}', but the logger has no such method`);
  }
}

function refuseCaptureOptions(
  { maxBuffer, echo = 'never', outputInError, ready, ipc }: StartOptions,
  verb: string,
): void {
  const name =
    maxBuffer !== undefined && !ipc
      ? 'maxBuffer'
      : echo !== 'never'
        ? 'echo'
        : outputInError && !ready && 'outputInError';
  if (!name) return;
  const remedy = verb === 'start' ? 'Add capture: true' : 'Use runWithCapture()';
  throw new OptionError(`Option ${name} is about captured output, but ${verb}() captures none. ${remedy}`);
}
