// What other systems do, as far as Linux can show it. Their decisions take the platform as a parameter.
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { joinReaders } from '../src/engine/portable/join-readers.ts';
import { checkPortable } from '../src/engine/portable/limits.ts';
import { buildEnvironment, planEnvironment } from '../src/plan/environment.ts';
import { Files } from '../src/plan/files.ts';
import { chooseGroup } from '../src/plan/group.ts';
import { planProcess } from '../src/plan/plan.ts';
import { shellInvocation } from '../src/plan/shell.ts';
import { planWires } from '../src/plan/wires.ts';
import { sendSignal } from '../src/system/send-signal.ts';

describe('on Windows', () => {
  const planOf = (options) => {
    const command = { text: ['tool'], needsPosixShell: false, secrets: [] };
    return planProcess(
      { command, options },
      options,
      planEnvironment(options),
      planWires(options, new Files()),
    );
  };

  test.each([
    [{ umask: 0 }, 'umask'],
    [{ rlimits: { nofile: 9 } }, 'rlimits'],
    [{ chroot: '/' }, 'chroot'],
    [{ stdin: 'close' }, "'close'"],
    [{ uid: 1 }, 'uid'],
    [{ gid: 1 }, 'gid'],
    [{ processGroup: 5 }, "processGroup with a group's id"],
  ])('%j is refused', (options, name) => {
    expect(() => checkPortable(planOf(options), 'win32')).toThrow(
      `Option ${name} is not available on Windows`,
    );
  });

  test('merged output is two pipes, read as they arrive, which end together', () => {
    expect(() => checkPortable(planOf({ stdout: 'pipe', stderr: 'merge' }), 'win32')).not.toThrow();
    const listeners = [];
    const reader = { read: (listener) => listeners.push(listener) };
    const heard = [];
    joinReaders(reader, reader).read({ data: (chunk) => heard.push(chunk), end: () => heard.push('end') });
    listeners[1].data('err');
    listeners[1].end();
    listeners[0].data('out');
    listeners[0].end();
    expect(heard).toEqual(['err', 'out', 'end']);
  });

  test('a shell line goes to cmd.exe as it is, or to the shell that is named', () => {
    expect(shellInvocation('dir "a b"', undefined, false, 'win32')).toEqual({
      words: ['cmd.exe', '/d', '/s', '/c', '"dir "a b""'],
      verbatim: true,
    });
    const bash = 'C:\\Git\\BASH.EXE';
    expect(shellInvocation('ls', bash, true, 'win32')).toEqual({
      words: [bash, '-c', 'ls'],
      verbatim: false,
    });
  });

  test('a line that is quoted for sh is never given to cmd.exe', () => {
    expect(() => shellInvocation("ls 'a'", undefined, true, 'win32')).toThrow('quoted for a POSIX shell');
  });

  test('names of variables that differ in case are one', () => {
    const changes = new Map([
      ['Path', 'old'],
      ['PATH', 'new'],
      ['Gone', 'x'],
      ['GONE', undefined],
    ]);
    expect({ ...buildEnvironment({ inherit: false, changes }, 'win32') }).toEqual({ PATH: 'new' });
    expect(Object.keys(buildEnvironment({ inherit: false, changes }, 'darwin'))).toEqual([
      'Path',
      'PATH',
      'Gone',
    ]);
  });

  test("a child stays in libuv's job, which ends with us, unless cleanup is off", () => {
    const groups = [{}, { cleanup: false }].map((options) => chooseGroup(options, 'win32', () => false));
    expect(groups).toEqual(['inherit', 'new']);
  });

  test('a signal that does not exist there ends the process', () => {
    const kill = vi.spyOn(process, 'kill').mockImplementation((_, signal) => {
      if (signal !== 'SIGKILL') throw Object.assign(new Error(), { code: 'ENOSYS' });
      return true;
    });
    onTestFinished(() => kill.mockRestore());
    expect(sendSignal(2 ** 30, 'SIGHUP')).toBe(true);
    expect(kill).toHaveBeenLastCalledWith(2 ** 30, 'SIGKILL');
  });
});

test('no signal ever goes to init, to this process or its group, or to every process', () => {
  using kill = vi.spyOn(process, 'kill').mockReturnValue(true);
  for (const target of [0, 1, -1, process.pid, -process.pid, Number.NaN])
    expect(sendSignal(target, 0)).toBe(false);
  expect(kill).not.toHaveBeenCalled();
});
