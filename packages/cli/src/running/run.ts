import { ContextualError, type Phase } from '../definition/contextual-error.ts';
import { checkExitCode, Exit, Interruption, interruptionFrom } from '../definition/interruption.ts';
import type { ToolDefinition } from '../definition/model.ts';
import { type Signature, signatureOf } from '../definition/signature.ts';
import type { Environment, Input, Output } from '../definition/surroundings.ts';
import { isRunnable } from '../definition/tool.ts';
import { parse } from '../parsing/parse.ts';
import { Scope } from '../stopping/scope.ts';
import { type Found, findTool } from '../tree/find.ts';
import type { ToolNode } from '../tree/node.ts';
import type { State } from './context.ts';
import { configure, runThrough } from './middleware.ts';
import { perform } from './perform.ts';
import type { Invocation, Program } from './program.ts';
import { Tasks } from './tasks.ts';

/** What a run is handed, in place of reading `process`. */
export interface Frame {
  /** Undefined stands for `process.stdin`, which is opened only if it is used. */
  readonly stdin: Input | undefined;
  readonly stdout: Output;
  readonly stderr: Output;
  readonly env: Environment;
  readonly cwd: string;
  readonly verbosity: number;
}

/** The run, or the process, from which a run is started. */
export interface Caller {
  readonly run?: Run | undefined;
  readonly scope?: Scope | undefined;
  readonly frame: Frame;
}

/** One tool's run: find it, finish its definition, parse, go through the middleware, and give an exit code. */
export class Run {
  readonly program: Program;
  readonly invocation: Invocation;
  readonly caller: Run | undefined;
  readonly scope: Scope;
  readonly tasks: Tasks;
  /** As the innermost middleware so far has it. */
  frame: Frame;
  found: Found | undefined;
  /** Whether it was started by `needs`. */
  isNeed = false;
  /** What middleware has chosen to do if the tool has nothing to run. */
  whenBare: (() => Promise<void>) | undefined;
  /** Exit codes that mixins choose for their own errors. */
  readonly exitCodes: ((error: unknown) => number | undefined)[] = [];
  #phase: Phase = 'loading';

  constructor(program: Program, { run, scope, frame }: Caller) {
    this.program = program;
    this.caller = run;
    this.scope = new Scope(scope);
    this.frame = frame;
    this.invocation = program.invocationFor(frame, this.scope, run?.invocation);
    // A need that was met in another environment or directory says nothing about this one.
    const isAlike =
      run?.invocation === this.invocation && run.frame.env === frame.env && run.frame.cwd === frame.cwd;
    this.tasks = isAlike ? run.tasks : new Tasks();
  }

  async execute(words: readonly string[], signal?: AbortSignal): Promise<number> {
    const stop = () => this.scope.stop(interruptionFrom(signal?.reason));
    if (signal?.aborted) return interruptionFrom(signal.reason).exitCode;
    signal?.addEventListener('abort', stop);
    try {
      if (this.caller) await this.invocation.hearSignals();
      return await this.scope.perform(() => this.#work(words));
    } catch (error) {
      return await this.fail(error, words);
    } finally {
      signal?.removeEventListener('abort', stop);
    }
  }

  async #work(words: readonly string[]): Promise<number> {
    if (words[0] === '--brood-complete' && !this.caller) {
      const { answerShell } = await import('../completion/shell.ts');
      this.frame.stdout.write(await answerShell(this, words.slice(1)));
      return 0;
    }
    const found = await findTool(this.invocation, words, (reached) => {
      this.found = reached;
    });
    this.#phase = 'defining';
    const { definition, signature } = this.finish(found.node);
    this.#phase = 'parsing';
    const { options, problems } = await parse(signature, found.args, this.frame);
    const usageErrors =
      problems.length === 0 || definition.delegateTo !== undefined
        ? []
        : await (await import('./explain.ts')).explain(problems, found, isRunnable(definition));

    this.#phase = 'running';
    const { stdin, stdout, stderr, env, cwd, verbosity } = this.frame;
    const { values = {}, contextDirectory } = definition;
    const state: State = {
      ...{ stdin, stdout, stderr, env, cwd, verbosity },
      ...{ options, args: found.args, values, contextDirectory, usageErrors, definition, members: {} },
    };
    return runThrough(this.program.settings.middleware, { run: this, scope: this.scope, state }, perform);
  }

  /** A tool's definition after the middleware, as a run, help and completion all see it. */
  finish(node: ToolNode): { definition: ToolDefinition; signature: Signature } {
    const cli = this.program.cliWithin({ run: this, scope: this.scope, frame: this.frame });
    const definition = configure(this.program.settings.middleware, node.definition(), cli);
    return { definition, signature: signatureOf(definition) };
  }

  /** Reports an error that nothing caught, and gives the exit code. */
  async fail(error: unknown, words: readonly string[]): Promise<number> {
    if (error instanceof Exit || error instanceof Interruption) return error.exitCode;
    // A command that lost the reader of its output ends the tool as quietly as the tool's own write would.
    const { result } = Object(error) as { result?: { effectiveCode?: number; stderrBytes?: unknown } };
    const wasOurOutput = result?.stderrBytes === undefined && !this.frame.stdout.isTTY;
    if (result?.effectiveCode === 141 && wasOurOutput) return 141;
    const { name, errorHandler } = this.program.settings;
    const { node, args = words } = this.found ?? {};
    const phase = this.#phase;
    const { stderr, env } = this.frame;
    // Before the command line is parsed, -v can only be looked for.
    const asked = phase !== 'running' && args.some((word) => /^(-v+|--verbose)$/.test(word));
    const verbosity = this.frame.verbosity + Number(asked);

    const contextual = new ContextualError(error, { toolName: node?.name ?? [], args, phase });
    const chosen = this.exitCodes.map((choose) => choose(error)).find((code) => code !== undefined);
    const handled = await errorHandler(contextual, { name, verbosity, stderr, env });
    return chosen ?? (typeof handled === 'number' ? checkExitCode(handled) : 1);
  }
}
