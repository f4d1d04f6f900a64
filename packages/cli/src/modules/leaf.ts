import { evaluateIn } from './commonjs.ts';
import { DEFAULT, SCOPE } from './compiled.ts';
import type { Edge, Unit } from './graph.ts';

const { isBuiltin } = process.getBuiltinModule('node:module');
const quote = JSON.stringify;

/**
 * Most tool files import only Brood and Node's own modules, and export one value. There is nothing to link in such a
 * file: no cycle, no binding that changes, no order. It can run as a function, which spares the run the start of
 * Node's module loader. Gives undefined for any other file, and for one that Node would refuse.
 */
export function asFunction(unit: Unit, scopeOf: () => object): (() => object) | undefined {
  const { file, source, edges, isNative } = unit;
  if (isNative || source?.format !== 'module' || !source.hasOneExport) return undefined;
  const modules = edges.map(exportsOf);
  if (modules.includes(undefined)) return undefined;

  const patterns = edges.map(({ request }) =>
    request.imports.map(([name, local]) => `${quote(name)}: ${local}`),
  );
  const imports = `const [${patterns.map((each) => `{ ${each.join(', ')} }`).join(', ')}] = ${SCOPE}s;`;
  const globals = source.globals.length > 0 ? `var { ${source.globals.join(', ')} } = ${SCOPE}();` : '';
  const text = `function (${SCOPE}, ${SCOPE}s) { 'use strict'; ${imports} ${globals} ${source.code}\n;return ${DEFAULT} }`;
  try {
    const run = evaluateIn<(scope: () => object, modules: unknown[]) => unknown>(file, text);
    return once(() => run(scopeOf, modules), file);
  } catch {
    return undefined;
  }
}

/** As a module does, it runs once, and gives the same namespace or the same error from then on. */
function once(run: () => unknown, file: string): () => object {
  let outcome: { namespace: object } | { error: unknown } | undefined;
  let hasBegun = false;
  return () => {
    if (!outcome) {
      if (hasBegun) throw new Error(`${file} is required by a file that it is loading`);
      hasBegun = true;
      try {
        outcome = { namespace: Object.defineProperty({ default: run() }, '__esModule', { value: true }) };
      } catch (error) {
        outcome = { error };
      }
    }
    if ('error' in outcome) throw outcome.error;
    return outcome.namespace;
  };
}

function exportsOf({ request, target }: Edge): object | undefined {
  const { imports, exports, isStar, attributes } = request;
  if (exports.length > 0 || isStar || Object.keys(attributes).length > 0) return undefined;
  const isGiven = target.kind === 'given';
  if (!isGiven && !(target.kind === 'foreign' && isBuiltin(target.url))) return undefined;
  const all = isGiven ? target.exports : (process.getBuiltinModule(target.url) as object | undefined);
  if (!all) return undefined;
  const taken: Record<string, unknown> = Object.create(null);
  for (const [name] of imports) {
    if (name === 'default' && !isGiven) taken[name] = all;
    else if (Object.prototype.propertyIsEnumerable.call(all, name)) taken[name] = Reflect.get(all, name);
    else return undefined;
  }
  return taken;
}
