#!/usr/bin/env node
// An executable in several files. Try: node examples/parcel/main.js pack examples --output /tmp/examples.tgz --timed
import { Cli, defaultMiddleware, tool } from '@brood/cli';
import { completionTool } from '@brood/cli/builtins';
import { timing } from './timing.js';

const root = tool({
  desc: 'Make and look into archives',
  tools: {
    pack: () => import('./pack.js'),
    list: () => import('./list.js'),
    completion: completionTool,
  },
});

await new Cli({ name: 'parcel', version: '1.0.0', middleware: [...defaultMiddleware(), timing] })
  .addTools(root)
  .main();
