import { readFileSync } from 'node:fs';
import { accept, flag, tool } from '@brood/cli';
import { Direction, Step } from '../.lib/steps';

export default tool({
  needs: ['build'],
  flags: { to: flag({ accept: accept.integer, required: true }) },
  run({ options, values, findData, print }) {
    const step: Step = { direction: Direction.Up, to: options.to };
    print(
      values.engine,
      step.direction,
      step.to,
      readFileSync(findData('schema.txt') as string, 'utf8').trim(),
    );
  },
});
