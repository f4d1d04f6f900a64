import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import {
  BroodError,
  type Child,
  type Command,
  type EngineInfo,
  engineInfo,
  type FileTarget,
  OptionError,
  type ResourceLimits,
  type Result,
  replaceProcess,
  SpawnError,
  type SpawnOptions,
  secret,
  spawn,
  spawnAndWait,
  type TimeoutStep,
} from '@brood/core';
import { eachLine, MemorySink, MonitoredPipe, type MonitoredPipeOptions } from '@brood/pipe';

const info: EngineInfo = engineInfo();
assert.equal(info.name, process.env.BROOD_ENGINE);

const log: FileTarget = { file: 'core.log', append: true, mode: 0o600 };
const rlimits: ResourceLimits = { nofile: [40, 50] };
const options: SpawnOptions = {
  cwd: '/',
  env: { WORD: secret('hidden'), COUNT: 2, HOME: null },
  name: 'report',
  umask: 0o27,
  rlimits,
  stdin: 'ignore',
  stdout: log,
  stderr: 'merge',
};
const line: Command = 'pwd; echo "$WORD$COUNT$HOME" >&2; umask; ulimit -n; exit 3';
const result: Result = await spawnAndWait(line, options);
assert.equal(readFileSync('core.log', 'utf8'), '/\nhidden2\n0027\n40\n');
assert.deepEqual([result.name, result.ok, result.exitCode, result.effectiveCode], ['report', false, 3, 3]);

const cat = spawn(['sh', '-c', 'cat; echo three >&3'], { stdin: 'pipe', stdout: 'pipe', fds: { 3: 'pipe' } });
cat.stdin.end('in');
assert.deepEqual(await Promise.all([text(cat.stdout), text(cat.fds[3])]), ['in', 'three\n']);
assert.equal((await cat.wait()).ok, true);

const sleeper: Child = spawn(['sleep', 300], { killSignal: 'SIGHUP', killGrace: 100, processGroup: 'new' });
assert.deepEqual([await sleeper.wait({ timeout: 1 }), sleeper.running], [undefined, true]);
assert.equal((await sleeper.stop()).signal, 'SIGHUP');

const steps: TimeoutStep[] = [{ after: 10, action: (child) => child.kill('SIGKILL') }];
const late = await spawnAndWait(['sleep', 300], { timeout: steps, killTree: false });
assert.deepEqual([late.timedOut, late.signal], [true, 'SIGKILL']);
assert.equal((await spawnAndWait('true', { signal: AbortSignal.abort(), cleanup: false })).aborted, true);

await assert.rejects(spawnAndWait(['no-such-program']), (error) => {
  return error instanceof SpawnError && error instanceof BroodError && error.code === 'BROOD_SPAWN';
});
assert.throws(() => spawn('true', { shell: false }), OptionError);

const [memory, heard] = [new MemorySink(), [] as string[]];
const settings: MonitoredPipeOptions = { chunkSize: 2, drainTimeout: 100 };
const pipe = new MonitoredPipe([memory, eachLine((each) => heard.push(each))], settings);
await pipe.write('ours\n');
await spawnAndWait('echo out; echo err >&2', { stdout: pipe, stderr: pipe });
await pipe.close();
assert.deepEqual([pipe.state, pipe.error, memory.text()], ['closed', undefined, 'ours\nout\nerr\n']);
assert.deepEqual(heard, ['ours', 'out', 'err']);

await replaceProcess(['echo', 'done']);
