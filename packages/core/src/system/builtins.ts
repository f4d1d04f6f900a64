// Importing a `node:` module evaluates all of its lazy exports, which costs more than loading this package.
// Node has these three in memory before any program starts; others are fetched where they are first needed.
export const fs: typeof import('node:fs') = process.getBuiltinModule('node:fs');
export const path: typeof import('node:path') = process.getBuiltinModule('node:path');
export const util: typeof import('node:util') = process.getBuiltinModule('node:util');

/**
 * Loads a dependency on first use, without `await`. An application bundled to one file has no `node_modules`,
 * so `bundled` holds a plain `require` for its bundler to find.
 */
export function loadDependency<Module>(name: string, from: string, bundled?: () => unknown): Module {
  try {
    // If the last thing that Node looked at was a pipe, its `require` follows no links, and so misses pnpm's packages.
    fs.statSync(process.execPath, { throwIfNoEntry: false });
    return process.getBuiltinModule('node:module').createRequire(from)(name);
  } catch (error) {
    if (!bundled || typeof require !== 'function') throw error;
    return bundled() as Module;
  }
}

/** Runs code that the build has kept as text: see scripts/build/first-use.js. `name` and `from` are for stack traces. */
export function loadText(text: string, name: string, from = 'brood'): unknown {
  const filename = `${from}#${name}`;
  try {
    // Unlike node:vm, this stays in our own realm, which under Jest is not the main one.
    return Function(`${text}\n//# sourceURL=${filename}`)();
  } catch (error) {
    if (!(error instanceof EvalError)) throw error;
    return process.getBuiltinModule('node:vm').compileFunction(text, [], { filename })();
  }
}
