import { equal } from 'node:assert/strict';
import { chmodSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { capture } from '@brood/runner';

export default {
  async "preferLocal finds a parent's program, as npm installs it"({ folder, file }) {
    for (const name of ['node_modules/.bin', 'app']) mkdirSync(join(folder, name), { recursive: true });
    file('node_modules/.bin/mine', '#!/bin/sh\necho found\n');
    file('node_modules/.bin/mine.cmd', '@echo found\r\n');
    chmodSync(join(folder, 'node_modules/.bin/mine'), 0o755);
    equal((await capture(['mine'], { cwd: join(folder, 'app'), preferLocal: true })).trim(), 'found');
  },
};
