// A file of its own, which only a run that imports a package or heeds a tsconfig.json loads.
export { createPathsMatcher, findTsconfig, parseTsconfig } from 'get-tsconfig';
export { moduleResolve } from 'import-meta-resolve';
