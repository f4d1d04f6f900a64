import { DefinitionError } from '../definition/definition-error.ts';
import { isTypeScript, SCOPE } from './compiled.ts';
import type { Unit } from './graph.ts';
import { watchProperty } from './live.ts';
import { readJson } from './text.ts';

const { dirname } = process.getBuiltinModule('node:path');
const { createRequire, Module } = process.getBuiltinModule('node:module');

/** The names that one statement imports, and where it stands. */
export interface Asked {
  readonly names: readonly string[];
  readonly specifier: string;
  readonly file: string;
  readonly line: number;
}

const OURS = Symbol.for('brood.commonjs');

/** The value of an expression, compiled as part of `file`. No public function gives code an `import()` without a flag. */
export function evaluateIn<Value>(file: string, expression: string): Value {
  const module = new Module(file) as NodeJS.Module & { _compile(code: string, file: string): void };
  module._compile(`module.exports = ${expression}`, file);
  return module.exports;
}

export function newModule(file: string, parent?: NodeJS.Module): NodeJS.Module {
  return Object.assign(new Module(file, parent), {
    filename: file,
    paths: createRequire(file).resolve.paths('_') ?? [],
    [OURS]: true,
  });
}

/** Runs users' CommonJS and reads their JSON. It shares Node's cache, so each is one module for all who require it. */
export class CommonJs {
  readonly #modules = new Map<string, NodeJS.Module>();

  exportsOf(
    { file, source }: Unit,
    scopeOf: () => { require: NodeJS.Require },
    requiredBy?: string,
  ): unknown {
    const { cache } = createRequire(file);
    const cached = cache[file];
    // What another Cli loaded is its own.
    const known = cached && OURS in cached ? this.#modules.get(file) : cached;
    if (known) return known.exports;

    // A file may take the lack of a parent to mean that it is the program.
    const module = newModule(file, requiredBy ? (cache[requiredBy] ?? newModule(requiredBy)) : undefined);
    this.#modules.set(file, module);
    cache[file] = module;
    try {
      if (source) {
        const head = `function (exports, require, module, __filename, __dirname, ${SCOPE}) {`;
        const strict = isTypeScript(file) ? "'use strict';" : '';
        const run = evaluateIn<(...scope: unknown[]) => void>(file, `${head}${strict}${source.code}\n}`);
        module.require = scopeOf().require;
        run.call(module.exports, module.exports, module.require, module, file, dirname(file), scopeOf);
      } else {
        module.exports = readJson(file);
      }
    } catch (error) {
      delete cache[file];
      throw error;
    }
    module.loaded = true;
    return module.exports;
  }
}

/** What an ES module sees of `module.exports`. `onChange` is told when one of its names gets another value. */
export function namespaceOf(
  exports: unknown,
  { file, source }: Unit,
  onChange?: () => void,
): Record<string, unknown> {
  const members = Object(exports);
  // A compiler's mark, which Node does not heed.
  const wasModule = members.__esModule && 'default' in members && !/\.(cjs|json)$/.test(file);
  const own = typeof exports === 'string' ? {} : members;
  const namespace = Object.assign(Object.create(null), own, {
    default: wasModule ? members.default : exports,
  });
  // As in Node, the names of a .cjs file keep their first values.
  for (const name of file.endsWith('.cjs') ? [] : (source?.values ?? [])) {
    if (name === 'default' && !wasModule) continue;
    // In a cycle, a name may be yet to come.
    if (name in members && !source?.changing?.includes(name)) continue;
    namespace[name] = members[name];
    watchProperty(members, name, () => {
      namespace[name] = members[name];
      onChange?.();
    });
  }
  return namespace;
}

/** The values of the names that a statement imports. Throws if one is not there. `update` gets them after each change. */
export function pick(
  exports: unknown,
  unit: Unit,
  asked: Asked,
  update: (picked: object) => void,
): Record<string, unknown> {
  const namespace = namespaceOf(exports, unit, () => update(Object.assign(picked, namespace)));
  const picked: Record<string, unknown> = Object.assign(Object.create(null), namespace, { '*': namespace });
  for (const name of asked.names) {
    if (name in picked) continue;
    if (!(name in Object(exports))) throw missingExport(name, asked);
    picked[name] = Object(exports)[name];
  }
  return picked;
}

/** The same, from the namespace that Node made of a package, or else from its `module.exports`. */
export function pickLoosely(namespace: Record<string, unknown>, asked: Asked): Record<string, unknown> {
  const values = asked.names.map((name) => {
    const holder = name in namespace ? namespace : Object(namespace.default);
    if (!(name in holder)) throw missingExport(name, asked);
    return [name, holder[name]];
  });
  return Object.fromEntries(values);
}

export function missingExport(
  name: string,
  { specifier, file, line }: Omit<Asked, 'names'>,
): DefinitionError {
  const what = name === 'default' ? 'default export' : `export named "${name}"`;
  return new DefinitionError(`"${specifier}" has no ${what}`, { file, line });
}
