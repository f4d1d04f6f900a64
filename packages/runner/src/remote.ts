export { ConnectionError } from './remote/errors.ts';
export type { RemoteOptions, SshOptions } from './remote/options.ts';
export { type RemoteRunner, ssh, through } from './remote/runner.ts';
