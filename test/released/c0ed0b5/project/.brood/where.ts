import { tool } from '@brood/cli';
import { capture } from '@brood/runner';
import settings from './.lib/settings.json';

const { basename } = require('node:path');
const word = await capture(['printf', 'awaited']);

export default tool({
  run: ({ print }) => print(basename(__dirname), basename(import.meta.url), settings.region, word),
});
