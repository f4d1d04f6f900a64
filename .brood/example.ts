import { exec, tool } from '@brood/cli';
import { inRepository } from './.lib/places.ts';

export default tool({
  desc: 'Run the tour in examples/',
  mixins: [exec({ exitOnError: true })],
  run: ({ exec }) => exec.runNode([inRepository('examples/tour.js')]),
});
