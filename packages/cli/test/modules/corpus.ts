// Small projects whose `main` file exports a value, or is refused. corpus.test.ts runs them under `brood`, and the
// chore `check modules` also runs them under tsx and the current Node.

import { COMMONJS } from './samples/commonjs.ts';
import { LINKING } from './samples/linking.ts';
import { REFUSED } from './samples/refused.ts';
import { RESOLVING } from './samples/resolving.ts';
import { SYNTAX } from './samples/syntax.ts';

export const CORPUS = { ...LINKING, ...RESOLVING, ...COMMONJS, ...SYNTAX, ...REFUSED };
