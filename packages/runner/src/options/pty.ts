import {
  checkOptions,
  isRecord,
  OptionError,
  type Rule,
  type Rules,
  refuse,
  rules,
} from '@brood/core/internal';

/** The terminal that a child is given. At the keyboard means under `run` from a terminal of our own. */
export interface PtyOptions {
  /** Default: that of our terminal, if the child uses it, and otherwise 80. */
  readonly columns?: number | undefined;
  /** Default: that of our terminal, if the child uses it, and otherwise 24. */
  readonly rows?: number | undefined;
  /** Whether input appears in the output. Default: only at the keyboard. */
  readonly echo?: boolean | undefined;
  /** Whether the terminal adds a CR before each LF of the output. Default: only at the keyboard. */
  readonly crlf?: boolean | undefined;
}

/** The options that a terminal can be at odds with. */
interface Neighbours {
  readonly pty?: boolean | PtyOptions | undefined;
  readonly stdin?: unknown;
  readonly stdout?: unknown;
  readonly stderr?: unknown;
  readonly stderrEncoding?: unknown;
  readonly mergeOutput?: unknown;
  readonly processGroup?: unknown;
  readonly cleanup?: unknown;
}

export const aSize: Rule = rules.anInteger(1, 65535);

const PTY_RULES: Rules<PtyOptions> = {
  columns: aSize,
  rows: aSize,
  echo: rules.aBoolean,
  crlf: rules.aBoolean,
};

export const aPty: Rule = (pty, name) => {
  if (isRecord(pty)) checkOptions(pty, PTY_RULES, name);
  else if (typeof pty !== 'boolean') refuse(name, 'true, false or { columns, rows, echo, crlf }', pty);
};

/**
 * Settles a dispute between `pty` and the rest. Among the call's own options it is an OptionError, and otherwise the
 * default is left out.
 */
export function settlePty<Options extends Neighbours>(
  options: Options,
  given: Neighbours,
  isOneProgram: boolean,
): Options {
  if (!options.pty) return options;
  const objections = objectionsTo(options);
  const own = objections.find(([name]) => given[name] !== undefined)?.[1];
  if (own === undefined && isOneProgram)
    return { ...options, ...Object.fromEntries(objections.map(([name]) => [name, undefined])) };
  if (!given.pty) return { ...options, pty: undefined };
  throw new OptionError(
    own ?? 'Option pty gives a terminal to one program, but a pipeline has several. Write it as a shell line',
  );
}

function objectionsTo(options: Neighbours): [keyof Neighbours, string][] {
  const { stdin, stdout, stderr, stderrEncoding, mergeOutput, processGroup = 'auto', cleanup } = options;
  const [merged, isTerminal] = ['both streams arrive as stdout', 'that stream is the terminal'];
  const reasons = {
    stdin: stdin === 'close' && isTerminal,
    stdout: (stdout === 'close' || stdout === 'merge') && isTerminal,
    stderr: stderr !== undefined && stderr !== 'merge' && merged,
    stderrEncoding: stderrEncoding !== undefined && merged,
    mergeOutput: mergeOutput === false && merged,
    processGroup: processGroup !== 'auto' && processGroup !== 'new' && 'the child leads a session of its own',
    cleanup: cleanup === false && 'the terminal closes when this process ends, which ends the child',
  };
  return Object.entries(reasons).flatMap(([name, reason]) =>
    reason
      ? [[name as keyof Neighbours, `Option ${name} cannot apply, since with option pty ${reason}`]]
      : [],
  );
}
