import type { Answer, FunctionTask, ModuleTask, Task } from '../protocol.ts';

const { Module, createRequire } = process.getBuiltinModule('node:module');
const path = process.getBuiltinModule('node:path');

type Target = (...args: unknown[]) => unknown;
type Evaluate = (source: string) => (...args: unknown[]) => unknown;

/** What stack traces call the function's source. */
const SOURCE_NAME = 'isolated-function';

/** The target cannot be called. */
export class Refusal {
  readonly answer: Answer;

  constructor(kind: 'unserializable' | 'wrong target', reason: string) {
    this.answer = { kind, reason };
  }
}

export async function loadTarget({ target, base }: Task): Promise<Target> {
  const file = path.join(base, `[${SOURCE_NAME}].cjs`);
  const evaluate = evaluatorAt(file);
  return 'source' in target ? compile(target, evaluate, file) : importFunction(target, evaluate);
}

/** Evaluates in the global scope. `import()` in such code resolves from the module that evaluated it. */
function evaluatorAt(file: string): Evaluate {
  const host = new Module(file) as InstanceType<typeof Module> & {
    _compile(code: string, file: string): void;
  };
  host._compile('module.exports = (source) => (0, eval)(source);', file);
  return host.exports;
}

function compile({ source, namingHelper, viteRoot }: FunctionTask, evaluate: Evaluate, file: string): Target {
  const require = createRequire(file);
  const load = evaluate('(specifier, options) => import(specifier, options)');
  const keepName = (named: object, value: string): object =>
    Object.defineProperty(named, 'name', { value, configurable: true });
  // What esbuild, tsx and vitest write into a function that was self-contained as its author wrote it.
  const helpers = {
    require,
    __require: require,
    __name: keepName,
    [namingHelper ?? '__name']: keepName,
    __vite_ssr_dynamic_import__: (specifier: unknown, options: unknown) =>
      load(fromVite(String(specifier), viteRoot), options),
  };
  const build = (expression: string): Target =>
    evaluate(`'use strict'; (${Object.keys(helpers)}) => ${expression}\n//# sourceURL=${SOURCE_NAME}`)(
      ...Object.values(helpers),
    ) as Target;
  try {
    return build(`(${source})`);
  } catch (error) {
    try {
      // A method's source is no expression.
      return build(`Object.values({${source}})[0]`);
    } catch {
      const { message } = error as Error;
      const reason = message.includes('import.meta')
        ? outside('import.meta')
        : `The function cannot stand alone: ${message}`;
      throw new Refusal('unserializable', reason);
    }
  }
}

/** Vite resolves a specifier that is written out, to a path from the project's root or to `/@fs` and a whole path. */
function fromVite(specifier: string, root = '/'): string {
  if (!specifier.startsWith('/')) return specifier;
  const inProject = path.join(root, specifier);
  const file = process.getBuiltinModule('node:fs').existsSync(inProject)
    ? inProject
    : specifier.replace(/^\/@fs\//, '/');
  return process.getBuiltinModule('node:url').pathToFileURL(file).href;
}

async function importFunction({ module, export: name }: ModuleTask, evaluate: Evaluate): Promise<Target> {
  const loading = evaluate('(specifier) => import(specifier)')(module) as Promise<Record<string, unknown>>;
  const namespace = await loading.catch((error: NodeJS.ErrnoException) => {
    if (error?.code !== 'ERR_UNKNOWN_FILE_EXTENSION') throw error;
    const remedy = "Name a loader, as in nodeOptions: ['--import', 'tsx']";
    throw new Refusal('wrong target', `This Node cannot load ${module}. ${error.message}. ${remedy}`);
  });
  // Node finds only some of a CommonJS module's exports by name. They are all on its default export.
  const common = Object(namespace.default) as Record<string, unknown>;
  const owner = [namespace, common].find(
    (each) => Object.hasOwn(each, name) && typeof each[name] === 'function',
  );
  if (owner) return (owner[name] as Target).bind(owner);
  const functions = Object.entries({ ...common, ...namespace }).filter(
    ([, value]) => typeof value === 'function',
  );
  const known = functions.length === 0 ? 'none' : functions.map(([key]) => key).join(', ');
  throw new Refusal(
    'wrong target',
    `The module ${module} exports no function named '${name}'. It exports ${known}`,
  );
}

/** The answer to give if `error` shows that the function reached for a variable of the file that it came from. */
export function capturedBy(error: unknown, { target }: Task): Answer | undefined {
  if (!('source' in target) || !(error instanceof ReferenceError)) return undefined;
  const name = /^(\S+) is not defined$/.exec(error.message)?.[1];
  const thrownAt = /^ +at .*/m.exec(String(error.stack))?.[0];
  if (!name || !new RegExp(`${SOURCE_NAME}[:,]`).test(thrownAt ?? '')) return undefined;
  return { kind: 'unserializable', reason: outside(asWritten(name, target.source)) };
}

/** Compilers turn an imported name into a property of an object of their own. */
function asWritten(name: string, source: string): string {
  if (/import_meta/.test(name)) return 'import.meta';
  if (!/^(?:__vi(?:te_ssr)?_import_\d+__|import_\w+)$/.test(name)) return name;
  const member = new RegExp(`${name}\\.(\\w+)`).exec(source)?.[1];
  return member === undefined || member === 'default' ? 'an import' : member;
}

function outside(name: string): string {
  return (
    `The function uses ${name} from outside itself, but only its source reaches the other process. ` +
    'Pass values in args, and load modules inside it with import()'
  );
}
