import { task } from '@brood/cli';

export default task([process.execPath, 'examples/tour.js'], { desc: 'Run the tour in examples/' });
