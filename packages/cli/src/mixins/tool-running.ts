import type { Runner } from '@brood/runner';
import type { Context } from '../definition/model.ts';
import type { ToolCall } from '../definition/settings.ts';
import { checkOptions, either, SWITCH, TEXT, WORDS } from '../definition/shape.ts';
import { wordsOf } from '../definition/tool.ts';
import { outerEnv, runOf, scopeOf } from '../running/context.ts';
import { RUN } from '../running/run-options.ts';
import { lookUp } from '../tree/find.ts';
import type { Exec, ToolRunOptions } from './exec-types.ts';
import { ToolError } from './tool-error.ts';

const { verbosity: _, stdout: STDOUT, ...SHARED } = RUN;
const CAPTURE = { ...SHARED, separate: SWITCH, throwOnError: SWITCH };

export function toolRunning(
  context: Context<object>,
  runner: Runner,
  throwsByDefault: boolean,
): Pick<Exec, 'runTool' | 'captureTool'> {
  const [run, scope] = [runOf(context), scopeOf(context)];

  async function inProcess(words: readonly string[], options: ToolRunOptions): Promise<number> {
    if (!options.stdout && !options.stderr) return context.cli.run(words, options);
    const { withDivertedOutput } = await import('../output/diverted.ts');
    return withDivertedOutput(options, (outputs) => context.cli.run(words, { ...options, ...outputs }));
  }

  async function separately(
    words: readonly string[],
    { stdin, ...options }: ToolRunOptions,
  ): Promise<number> {
    const { executable } = run.settings;
    if (!executable)
      throw new Error('A tool can run separately only in an executable that was started by main()');
    const outer = outerEnv(context);
    const restored = Object.keys(run.ownEnv?.changes ?? {}).map((name) => [name, outer[name]]);
    const env = { ...Object.fromEntries(restored), ...options.env };
    const wait = () =>
      runner.run([...executable, ...words], { ...options, env, input: stdin, throwOnError: false });
    const result = await (run.slot?.lend(wait) ?? wait());
    if (result.error?.name === 'SpawnError') throw result.error;
    return result.ok ? 0 : result.effectiveCode || 1;
  }

  /** A tool that `loadProject` mounted means the tools of its own project, if that has one of the name. */
  async function inProject(words: readonly string[]): Promise<readonly string[]> {
    const root = run.found?.node.project?.root ?? [];
    if (root.length === 0) return words;
    const { node, args } = await lookUp(run, words, root);
    return node.name.length > root.length ? [...node.name, ...args] : words;
  }

  async function runTool(
    call: ToolCall,
    { separate, throwOnError = throwsByDefault, ...options }: ToolRunOptions,
  ) {
    checkOptions('runTool', { call: call ?? null }, { call: either(TEXT, WORDS) });
    scope.throwIfStopped();
    const words = wordsOf(call);
    const exitCode = await (separate ? separately : inProcess)(await inProject(words), options);
    scope.throwIfStopped();
    if (exitCode !== 0 && throwOnError) throw new ToolError(words, exitCode);
    return exitCode;
  }

  return {
    async runTool(call, options = {}) {
      checkOptions('runTool', options, { ...CAPTURE, stdout: STDOUT });
      return await runTool(call, options);
    },
    async captureTool(call, options = {}) {
      checkOptions('captureTool', options, CAPTURE);
      const chunks: Buffer[] = [];
      const stdout = new (process.getBuiltinModule('node:stream').Writable)({
        write(chunk, _, done) {
          chunks.push(Buffer.from(chunk));
          done();
        },
      });
      await runTool(call, { ...options, stdout });
      return Buffer.concat(chunks).toString();
    },
  };
}
