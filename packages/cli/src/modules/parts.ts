import type { compile } from './compiler/compile.ts';

const { join } = process.getBuiltinModule('node:path');

/** The files that the build makes of `executable/`, and puts beside this one. */
interface Parts {
  compiler: { compile: typeof compile };
  resolver: typeof import('get-tsconfig') & typeof import('import-meta-resolve');
}

export const fileOfPart = (name: keyof Parts): string => join(import.meta.dirname, `${name}.cjs`);

/** Loads a heavy part on first use. It cannot wait for an `import()`, since a tool file's `require` may need it. */
export function part<Name extends keyof Parts>(name: Name): Parts[Name] {
  const file = fileOfPart(name);
  return process.getBuiltinModule('node:module').createRequire(file)(file);
}
