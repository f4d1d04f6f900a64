// What only Windows has, or does in a way of its own.
import { deepEqual, equal, match, ok } from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { Worker } from 'node:worker_threads';
import { spawn } from '@brood/core';
import { capture, OptionError, pipeline, run, runWithCapture, SpawnError, start } from '@brood/runner';
import { rejection } from '../support/rejection.js';

const SHOW = 'console.log(JSON.stringify(process.argv.slice(2)))';

/** A batch file that hands its arguments to a script, as npm's shims do. */
function shim({ file, script }, name, code = SHOW) {
  const [program, path] = script(code);
  return file(name, `@ECHO off\r\nSETLOCAL\r\nendLocal & "${program}" "${path}" %*\r\n`);
}

const throughShim =
  (...words) =>
  async (trial) => {
    const program = shim(trial, 'a b (c)/show.cmd');
    const options = { cwd: trial.folder, env: { WORD: 'expanded' } };
    deepEqual(JSON.parse(await capture([program, ...words], options)), words);
  };

/** Writes a tool file, and gives the function that runs `brood` through a shim. */
function brood({ file, folder }, tools) {
  const main = fileURLToPath(new URL('../bin/brood.cjs', import.meta.resolve('@brood/cli')));
  const program = file('brood.cmd', `@"${process.execPath}" "${main}" %*\r\n`);
  const imports = `import { clean, packageScripts, task, tool } from '@brood/cli';`;
  file('.brood.ts', `${imports}\r\nexport default tool({ tools: { ${tools} } });\r\n`);
  // A shell may leave the drive letter in lower case.
  const cwd = folder[0].toLowerCase() + folder.slice(1);
  const env = { BROOD_PATH: '', XDG_CACHE_HOME: join(folder, 'cache'), NO_COLOR: '1' };
  return (...args) => runWithCapture([program, ...args], { cwd, env, throwOnError: false });
}

export default {
  'arguments stay text through a .cmd shim': throughShim(
    ...[
      '',
      ' ',
      'two words',
      'ends\\',
      'a b\\',
      "'",
      '*',
      'a,b;c=d',
      '(x)',
      '!WORD!',
      '--flag',
      'é漢😀',
      '/?',
    ],
    ...['a&b', 'a|b', '>x', '<x', '^', 'a^b', '& echo injected'],
  ),
  'quotes stay text through a .cmd shim': throughShim(
    '"',
    '\\"',
    '{"a":"b c"}',
    '"& echo injected &"',
    'last',
  ),
  async 'percent signs stay text through a .cmd shim'(trial) {
    const pass = () => throughShim('100%', '%WORD%', '%%', 'a%20b%20c', '%1')(trial);
    if (trial.differs('no-percent-in-batch')) match((await rejection(OptionError, pass)).message, /% in its/);
    else await pass();
  },

  async "npm's own shim is passed over, so that any argument arrives"({ file }) {
    file('lib/a  b.js', SHOW);
    const program = file('bin/show.cmd', readFileSync(new URL('../programs/npm-shim.cmd', import.meta.url)));
    const [words, env] = [['a\r\nb', '%PATH%', '"&', 'x'.repeat(9000)], { PATH: dirname(process.execPath) }];
    deepEqual(JSON.parse(await capture([program, ...words], { env })), words);
  },

  async 'what a batch file cannot take is refused, and no file is emptied'(trial) {
    const [program, file] = [shim(trial, 'show.cmd'), trial.file('out', 'kept')];
    const refusal = async (words, options) =>
      (await rejection(OptionError, () => run([program, ...words], { stdout: { file }, ...options })))
        .message;
    match(await refusal(['a', 'b\nc']), /batch file.*argument 2.*line break/);
    match(await refusal(['a\r']), /line break/);
    match(await refusal(['x'.repeat(9000)]), /too long/);
    match(await refusal([], { argv0: 'other' }), /argv0/);
    equal(readFileSync(file, 'utf8'), 'kept');
  },

  async 'a line for cmd.exe keeps its quotes, and is only one'({ script }) {
    const [program, path] = script(SHOW);
    equal(await capture(`\n"${program}" "${path}" "a b"\r\n`), '["a b"]\n');
    match((await rejection(OptionError, () => run('echo one\necho two'))).message, /several lines/);
  },

  async 'PATH and PATHEXT may be in any letter case'(trial) {
    trial.file('bin;1/tool', '#!/bin/sh\nexit 1');
    trial.file('bin;1/tool.js', '');
    shim(trial, 'bin;1/tool.bat', `console.log('bat')`);
    const folder = dirname(shim(trial, 'bin;1/tool.cmd', `console.log('cmd')`));
    const find = (name, env) => capture([name], { env });
    equal(await find('tool', { pAtH: `C:\\nowhere;;"${folder}"`, pathext: '.js;.cmd;.BAT' }), 'cmd\n');
    equal(await find('TOOL', { Path: `"${folder}"`, PathExt: '.Bat;.CMD' }), 'bat\n');
    equal(await find('Tool.CMD', { PATH: `"${folder}"`, PATHEXT: '.EXE' }), 'cmd\n');
  },

  async 'a variable is one in any letter case'({ script }) {
    process.env.Conformance_Case = 'ours';
    const show = script(
      'console.log(...Object.entries(process.env).filter(([name]) => /^conformance_case$/i.test(name)).flat())',
    );
    equal(await capture(show, { env: { CONFORMANCE_CASE: 'given' } }), 'CONFORMANCE_CASE given\n');
    equal(await capture(show, { env: { conformance_case: null } }), '\n');
  },

  async "a Worker's child gets PATH and the essential variables, however they are spelled"(trial) {
    const cwd = dirname(dirname(dirname(trial.file('node_modules/.bin/local.cmd', ''))));
    const show = trial.script(`console.log(process.env.SystemRoot, process.env.PATH.split(';').at(-1))`);
    const options = JSON.stringify({ cwd, inheritEnv: false, preferLocal: true });
    const [, path] = trial.script(`import { parentPort } from 'node:worker_threads';
      import { capture } from '@brood/runner';
      parentPort.postMessage(await capture(${JSON.stringify(show)}, ${options}));`);
    const { SystemRoot } = process.env;
    const env = { SystemRoot, Path: 'C:\\ours' };
    deepEqual(await once(new Worker(path, { env }), 'message'), [`${env.SystemRoot} ${env.Path}\n`]);
  },

  async 'a child with cleanup: false does not share our console, whose closing would end it'({ script }) {
    // A title is the console's, so it is seen by all that share one.
    const code = `import { capture } from '@brood/runner';
      process.title = 'ours';
      const show = ${JSON.stringify(script(`console.log(process.title === 'ours')`))};
      for (const cleanup of [true, false])
        process.stdout.write(await capture(show, { cleanup, stdin: 'ignore' }));`;
    const [program, ...args] = script(code);
    // This gives the parent a console, whether or not we have one.
    const { stdout } = await promisify(execFile)(program, args, { windowsHide: true });
    equal(stdout, 'true\nfalse\n');
  },

  async 'a path may have a drive letter in either case, and either slash'(trial) {
    const program = shim(trial, 'bin/where.cmd', 'console.log(process.cwd().slice(1))');
    const [drive, cwd] = [program.slice(0, 2), trial.folder];
    const forms = [program.replaceAll('\\', '/'), drive.toLowerCase() + program.slice(2), program.slice(2)];
    for (const form of [...forms, 'bin/where', '.\\bin\\where', `${drive}bin\\where`])
      equal(await capture([form], { cwd: cwd.replaceAll('\\', '/') }), `${cwd.slice(1)}\n`, form);
    match((await rejection(SpawnError, () => run([join(cwd, 'absent')]))).message, /does not exist/);
  },

  async 'the working directory is searched first, unless that is turned off'(trial) {
    const cwd = dirname(shim(trial, 'nearby.cmd'));
    equal(await capture(['nearby'], { cwd }), '[]\n');
    await rejection(SpawnError, () =>
      run(['nearby'], { cwd, env: { NoDefaultCurrentDirectoryInExePath: 1 } }),
    );
  },

  async 'a #! line names the interpreter, even with CRLF'({ file }) {
    const env = { PATH: dirname(process.execPath) };
    const program = file('tool', `#!/usr/bin/env ${basename(process.execPath, '.exe')}\r\n${SHOW}\r\n`);
    equal(await capture([program, 'a\nb'], { env }), '["a\\nb"]\n');
    const error = await rejection(SpawnError, () => run([file('other', '#!/bin/brood-no-such\r\n')]));
    match(error.message, /interpreter.*brood-no-such/);
    equal((await run([file('other', '#!/bin/brood-no-such')], { throwOnError: false })).effectiveCode, 127);
  },

  async 'a file that is no program, and a line that is too long, are explained'({ file, script }) {
    match((await rejection(SpawnError, () => run([file('text.exe', 'text')]))).message, /text\.exe/);
    match((await rejection(SpawnError, () => run(script('', 'x'.repeat(40_000))))).message, /too long/);
  },

  async 'an exit code has 32 bits'({ script }) {
    const { exitCode } = await run(script('process.exit(-1073741510)'), { throwOnError: false });
    equal(exitCode, 0xc000013a);
  },

  async 'a stop is reported as its signal, and SIGWINCH ends nothing'({ rollCall }) {
    const roll = await rollCall();
    const child = start(roll.member('child'));
    await roll.arrived('child');
    child.kill('SIGWINCH');
    deepEqual(await roll.living(), ['child']);
    const { exitCode, signal, effectiveCode } = await child.stop();
    deepEqual([exitCode, signal, effectiveCode], [null, 'SIGTERM', 143]);
  },

  async 'a stop ends the child when there is no taskkill'({ rollCall, script }) {
    const roll = await rollCall();
    const code = `import { start } from '@brood/runner';
      const child = start(${JSON.stringify(roll.member('child'))}, { stdin: 'ignore' });
      for await (const _ of process.stdin);
      process.env.SystemRoot = 'C:\\\\nowhere';
      console.log((await child.stop()).signal);`;
    const parent = spawn(script(code), { stdin: 'pipe', stdout: 'pipe' });
    await roll.arrived('child');
    parent.stdin.end();
    equal(await text(parent.stdout), 'SIGTERM\n');
    ok((await parent.wait()).ok);
  },

  async 'a stop ends what a string command started'({ rollCall }) {
    const roll = await rollCall();
    const child = start(
      roll
        .member('child')
        .map((word) => `"${word}"`)
        .join(' '),
    );
    await roll.arrived('child');
    await child.stop();
    deepEqual(await roll.living(), []);
  },

  async 'a stop ends the jobs of a child that uses Brood'({ rollCall, script }) {
    const roll = await rollCall();
    const free = JSON.stringify(roll.member('free', { daemons: [roll.member('daemon')] }));
    const child = start(
      script(`import { run } from '@brood/runner'; await run(${free}, { cleanup: false })`),
    );
    await roll.arrived('free', 'daemon');
    await child.stop();
    deepEqual(await roll.living(), []);
  },

  async "a Worker's end ends its tree"({ rollCall, script }) {
    const roll = await rollCall();
    const tree = JSON.stringify(roll.member('child', { daemons: [roll.member('daemon')] }));
    const [, path] = script(`import { capture } from '@brood/runner'; await capture(${tree})`);
    const worker = new Worker(path);
    await roll.arrived('child', 'daemon');
    await Promise.all([once(worker, 'exit'), worker.terminate()]);
    await Promise.race([roll.gone('child', 'daemon'), once(AbortSignal.timeout(10_000), 'abort')]);
    deepEqual(await roll.living(), []);
  },

  async 'an option of trees that cannot be kept is refused'({ script, differs }) {
    ok(differs('no-daemons'));
    match(
      (await rejection(OptionError, () => run(script(''), { killDaemons: false }))).message,
      /killDaemons/,
    );
    for (const options of [{ processGroup: 'new' }, { processGroup: 'inherit', cleanup: false }]) {
      if (!differs('group-is-cleanup')) await run(script(''), options);
      else match((await rejection(OptionError, () => run(script(''), options))).message, /native engine/);
    }
  },

  async 'a writer that fails because its reader left has not failed the pipeline'({ script }) {
    const endless = script(`import { writeSync } from 'node:fs'; for (;;) writeSync(1, 'y\\n'.repeat(4096))`);
    const head = script(`process.stdin.once('data', () => process.exit(0))`);
    const { stages } = await runWithCapture(pipeline(endless, head));
    equal(stages[0].signal, 'SIGPIPE');
  },

  async 'a pipeline with cleanup: false is joined directly'({ script }) {
    const stages = pipeline(script(`console.log('x')`), script('process.stdin.pipe(process.stdout)'));
    equal(await capture(stages, { cleanup: false }), 'x\n');
  },

  async 'a further descriptor goes both ways'({ script }) {
    const code = `import { readSync, writeSync } from 'node:fs';
      const bytes = Buffer.alloc(4);
      readSync(4, bytes);
      writeSync(4, bytes.reverse());`;
    const child = spawn(script(code), { fds: { 4: 'pipe' } });
    child.fds[4].write('abcd');
    equal(await text(child.fds[4]), 'dcba');
    ok((await child.wait()).ok);
  },

  async "packageScripts gives a script's words to the manager's shim"(trial) {
    trial.file('package.json', '\ufeff{\r\n"scripts": { "test:unit": "x" }\r\n}\r\n');
    shim(trial, 'node_modules/.bin/npm.cmd', `${SHOW}; process.exitCode = 4`);
    const { stdout, exitCode } = await brood(trial, '...packageScripts()')('test:unit', 'a & b', '"');
    deepEqual([JSON.parse(stdout), exitCode], [['run', 'test:unit', '--', 'a & b', '"'], 4]);
  },

  async 'a task runs a local shim beside its service, and is then skipped'(trial) {
    trial.file('src/input.txt', '');
    shim(trial, 'node_modules/.bin/build.cmd', `console.log('built')`);
    const server = JSON.stringify(trial.script(`console.error('up'); setInterval(() => {}, 1000)`));
    const call = brood(
      trial,
      `server: task(${server}, { service: { ready: 'up' } }),
      build: task('build', { inputs: ['src/**'], needs: ['server'] })`,
    );
    const runs = [await call('build'), await call('build')].map(({ exitCode, stdout }) => [exitCode, stdout]);
    deepEqual(runs, [
      [0, 'built\n'],
      [0, ''],
    ]);
  },

  async "a task's globs take either slash, a drive and any letter case"(trial) {
    const inputs = ['src/deep/a.ts', 'far/b.txt', 'app/[id]/c.js', 'app/(group)/d.js'];
    for (const name of [...inputs, 'src/made/e.ts']) trial.file(name, '');
    const globs = [
      ...['SRC\\**\\*.TS', '!src\\Made', join(trial.folder, 'far', '*.txt')],
      ...['app/\\[id\\]/*.js', 'app\\(group)\\*.js'],
    ];
    const call = brood(trial, `build: task('echo built', { inputs: ${JSON.stringify(globs)} })`);
    const afterChanging = async (name) => {
      trial.file(name, 'changed');
      const { exitCode, stdout, stderr } = await call('build');
      equal(exitCode, 0, stderr);
      return stdout.trim();
    };
    for (const name of ['first', ...inputs]) equal(await afterChanging(name), 'built', name);
    equal(await afterChanging('src/made/e.ts'), '');
  },

  async 'clean takes either slash and any letter case, and stays inside'(trial) {
    const files = ['Dist/old.js', 'Dist/sub/Kept.txt', 'A.LOG', 'Dist/[id]'].map((name) =>
      trial.file(name, ''),
    );
    const cleaning = (...paths) => `clean(${JSON.stringify({ paths })})`;
    const tools = [
      cleaning('dist\\**', '!dist\\sub\\kept.txt', '!dist/\\[id\\]', '*.log'),
      cleaning('..\\x'),
      cleaning('C:x'),
    ];
    const call = brood(trial, tools.map((each, index) => `t${index}: ${each}`).join());
    equal((await call('t0')).exitCode, 0);
    deepEqual(files.map(existsSync), [false, true, false, true]);
    for (const name of ['t1', 't2']) match((await call(name)).stderr, /only what is inside/);
  },

  async "a run's own environment may spell a name in another case"({ script }) {
    const code = `import { Cli, exec, tool } from '@brood/cli';
      const run = ({ exec }) => exec.run('echo %word%');
      await new Cli({ name: 'x' }).addTools(tool({ mixins: [exec()], run })).run([], { env: { WORD: 'same' } });`;
    equal(await capture(script(code), { env: { Word: 'same' } }), 'same\r\n');
  },

  async 'many commands at once keep their own output'() {
    const words = Array.from({ length: 40 }, (_, index) => `word${index}`);
    const printed = await Promise.all(words.map((word) => capture(`echo ${word}`)));
    deepEqual(
      printed,
      words.map((word) => `${word}\r\n`),
    );
  },
};
