import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeFiles } from './files.ts';

/** For scripts/system-packages.sh. */
export const SSH_PACKAGES = ['ssh:openssh-client', '/usr/sbin/sshd:openssh-server'];

export interface Sshd extends AsyncDisposable {
  readonly port: number;
  /** The home of whoever logs in. It also has the keys and the config. */
  readonly home: string;
  /** For `ssh`: with these, the host `far` is this server, and none of the user's files is read. */
  readonly args: string[];
  /** How many connections have logged in. */
  logins(): number;
}

/** Starts an sshd on the loopback address, which lets in this user with one new key. `settings` are lines of its config. */
export async function startSshd(settings: readonly string[] = []): Promise<Sshd> {
  const home = mkdtempSync(join(tmpdir(), 'brood-sshd-'));
  for (const key of ['host', 'user'])
    execFileSync('ssh-keygen', ['-qt', 'ed25519', '-N', '', '-f', join(home, key)]);
  // As root it insists on this empty directory, which the system's own service would make.
  if (process.getuid?.() === 0) mkdirSync('/run/sshd', { recursive: true, mode: 0o755 });
  for (;;) {
    const port = await freePort();
    writeFiles(home, configuration(home, port, settings));
    const server = spawn('/usr/sbin/sshd', ['-D', '-e', '-f', join(home, 'sshd_config')], {
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    const exited = once(server, 'exit');
    let log = '';
    const isListening = await new Promise<boolean>((resolve, reject) => {
      server.on('error', reject).on('close', () => resolve(false));
      server.stderr.setEncoding('utf8').on('data', (text) => {
        log += text;
        if (text.includes('Server listening')) resolve(true);
      });
    });
    if (!isListening && log.includes('Address already in use')) continue;
    if (!isListening) throw new Error(`sshd did not start:\n${log}`);
    return {
      port,
      home,
      args: ['-F', join(home, 'ssh_config')],
      logins: () => log.split('Accepted publickey').length - 1,
      async [Symbol.asyncDispose]() {
        server.kill();
        await exited;
        server.stderr.destroy();
        rmSync(home, { recursive: true, force: true });
      },
    };
  }
}

function configuration(home: string, port: number, settings: readonly string[]): Record<string, string> {
  const server = [
    ...settings,
    `ListenAddress 127.0.0.1:${port}`,
    `HostKey ${home}/host`,
    `AuthorizedKeysFile ${home}/user.pub`,
    `SetEnv HOME=${home}`,
    ...['PidFile none', 'StrictModes no', 'PermitUserRC no', 'UsePAM no', 'AuthenticationMethods publickey'],
  ];
  const client = [
    ...['HostName 127.0.0.1', `Port ${port}`, 'HostKeyAlias far', 'StrictHostKeyChecking yes'],
    ...[`IdentityFile ${home}/user`, 'IdentitiesOnly yes', 'IdentityAgent none'],
    ...[`UserKnownHostsFile ${home}/known_hosts`, 'GlobalKnownHostsFile /dev/null'],
    // The default exchange takes a tenth of a second of each side's processor.
    'KexAlgorithms curve25519-sha256',
  ];
  return {
    sshd_config: `${server.join('\n')}\n`,
    ssh_config: `${client.join('\n')}\n`,
    known_hosts: `far ${readFileSync(join(home, 'host.pub'), 'utf8')}`,
  };
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}
