// A file of its own, with Babel in it, which only a run that meets a new or changed file loads.
export { compile } from '../modules/compiler/compile.ts';
