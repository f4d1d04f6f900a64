import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { PLATFORMS } from '../platforms.js';
import { RollCall } from './roll-call.js';
import { RUNTIME } from './runtime.js';

/** What a case is given. Its members can be destructured. */
export class Trial {
  /** The words that run a script on the runtime under test. */
  runtime = RUNTIME;
  /** A new folder, from which the packages can be imported. */
  folder = realpathSync(mkdtempSync(fileURLToPath(new URL('../../brood-scratch-', import.meta.url))));
  #scripts = 0;
  #rollCalls = [];

  constructor(platform, differs) {
    /** The engine that Brood must choose here. */
    this.engine = PLATFORMS[platform].engine;
    /** Only a hang should take this many milliseconds. */
    this.patience = 60_000 * (PLATFORMS[platform].slowness ?? 1);
    /** Whether the entry of that name in differences.js applies here. */
    this.differs = differs;
  }

  /** Writes a file in the folder, and gives its path. */
  file = (name, content) => {
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  };

  /** The command that runs `code` as an ES module. */
  script = (code, ...args) => [...RUNTIME, this.file(`script-${++this.#scripts}.mjs`, code), ...args];

  /** Makes processes that stay until they are killed, or the case ends. */
  rollCall = async () => {
    const rollCall = await RollCall.open();
    this.#rollCalls.push(rollCall);
    return rollCall;
  };

  async close() {
    await Promise.all(this.#rollCalls.map((rollCall) => rollCall.close()));
    try {
      rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
    } catch {
      // Windows keeps a folder in which a process of a failed case still runs.
    }
  }
}
