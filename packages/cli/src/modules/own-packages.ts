// Tool files get the Brood that runs them, whether or not their project has one installed. With two copies, an
// error thrown by `exec` would not be an instance of the class that the tool imported.
const { createRequire } = process.getBuiltinModule('node:module');

export function isOwnPackage(specifier: string): boolean {
  return /^(@brood\/(cli|runner|pipe|core)|brood(\/(cli|pipe|core))?)(\/builtins)?$/.test(specifier);
}

/** `brood` is the package that an install from git gives, and only re-exports the others. */
export function scopedName(specifier: string): string {
  return specifier === 'brood' ? '@brood/runner' : specifier.replace(/^brood\//, '@brood/');
}

export function resolveOwn(specifier: string): string {
  const name = scopedName(specifier);
  const here = createRequire(import.meta.url);
  // Under pnpm, the layers below the runner can be seen only from the runner.
  return (/^@brood\/(core|pipe)$/.test(name) ? createRequire(here.resolve('@brood/runner')) : here).resolve(
    name,
  );
}
