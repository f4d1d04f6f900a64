import { deepEqual, equal } from 'node:assert/strict';
import { basename, dirname } from 'node:path';
import { capture, cmd, OptionError, runNode, sh } from '@brood/runner';
import { rejection } from '../support/rejection.js';

const SHOW = 'console.log(JSON.stringify(process.argv.slice(2)))';
const ODD = [
  ...['', ' ', 'two words', '"', "'", '\\', 'ends\\', 'a b\\', '\\"', 'line\nbreak', '\t'],
  ...['$HOME', '%PATH%', '!x!', '`id`', '$(id)', '*', '~', '^', 'a&b', 'a|b', '>x', ';', '--flag', 'é漢😀'],
];

export default {
  async 'arrive as they were given'({ script }) {
    deepEqual(JSON.parse(await capture(script(SHOW, ...ODD))), ODD);
  },

  async 'stay text in a cmd template'({ script }) {
    deepEqual(JSON.parse(await capture(cmd`${script(SHOW)} x=${'a b'} ${ODD}`)), ['x=a b', ...ODD]);
  },

  async 'stay text in an sh line'({ script, differs }) {
    const show = () => capture(sh`${script(SHOW)} ${ODD}`);
    if (differs('cmd-lines')) await rejection(OptionError, show);
    else deepEqual(JSON.parse(await show()), ODD);
  },

  async "a string is a line for the system's shell"({ differs }) {
    const [line, printed] = differs('cmd-lines')
      ? ['echo %WORD%&& echo two', 'one\r\ntwo\r\n']
      : ['echo $WORD && echo two', 'one\ntwo\n'];
    equal(await capture(line, { env: { WORD: 'one' } }), printed);
  },

  async 'a NUL is refused'({ script }) {
    await rejection(OptionError, () => capture(script(SHOW, 'a\0b')));
  },

  async 'variables are added and removed'({ script }) {
    process.env.CONFORMANCE_OURS = 'ours';
    const show = script('console.log(JSON.stringify([process.env.ADDED, process.env.CONFORMANCE_OURS]))');
    deepEqual(JSON.parse(await capture(show, { env: { ADDED: 'é = "x"' } })), ['é = "x"', 'ours']);
    deepEqual(JSON.parse(await capture(show, { env: { CONFORMANCE_OURS: null } })), [null, null]);
    deepEqual(JSON.parse(await capture(show, { inheritEnv: false, env: { ADDED: '1' } })), ['1', null]);
  },

  async "the loader's variables survive merged output"({ script }) {
    // That goes through sh on the portable engine, and macOS takes them from the system's own programs.
    const show = script('console.log(process.env.DYLD_CONFORMANCE)');
    equal(await capture(show, { mergeOutput: true, env: { DYLD_CONFORMANCE: 'kept' } }), 'kept\n');
  },

  async 'the directory may have any name'({ script, file }) {
    const cwd = dirname(file('a é & b/file', ''));
    equal(await capture(script('console.log(process.cwd())'), { cwd }), `${cwd}\n`);
  },

  async "a program is sought in the child's PATH"({ script }) {
    const [program, ...args] = script(`console.log('found')`);
    const env = { PATH: dirname(program) };
    equal(await capture([basename(program, '.exe'), ...args], { env }), 'found\n');
  },

  async 'runNode runs a script on this runtime'({ file }) {
    const code = `import { readFileSync } from 'node:fs'; process.exit(readFileSync(process.argv[2]).length)`;
    const args = [file('main.mjs', code), file('data', 'four')];
    equal((await runNode(args, { expectedExitCodes: [4] })).exitCode, 4);
  },

  async "stay text after the runtime's own path"({ script, differs }) {
    const words = [process.execPath, '-e', '$HOME', `; ${process.execPath} -p $HOME`];
    const show = script(SHOW, ...words);
    deepEqual(JSON.parse(await capture(show)), words);
    if (!differs('cmd-lines')) deepEqual(JSON.parse(await capture(sh`${show}`)), words);
  },
};
