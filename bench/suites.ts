import { faults } from './suites/faults.ts';
import { growth } from './suites/growth.ts';
import { bytes, lines, pipeline, text } from './suites/output.ts';
import { sshCommand, sshDownload, sshUpload } from './suites/remote.ts';
import { soak } from './suites/soak.ts';
import { echo, largeParent, many } from './suites/spawning.ts';
import { hello, imports, once, task } from './suites/start-up.ts';
import { sync, syncOnce } from './suites/sync.ts';
import { tasks } from './suites/tasks.ts';

/** By the name that the command line and the markers in the docs use. */
export const SUITES = {
  echo,
  'large-parent': largeParent,
  many,
  sync,
  'sync-once': syncOnce,
  pipeline,
  text,
  bytes,
  lines,
  'ssh-command': sshCommand,
  'ssh-download': sshDownload,
  'ssh-upload': sshUpload,
  imports,
  once,
  hello,
  task,
  tasks,
  growth,
  soak,
  faults,
};
