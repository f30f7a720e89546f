import './ready.js';

// npm runs scripts in the project's root, but paths on the command line are the user's.
process.chdir(process.env.INIT_CWD ?? '.');
const isDemo = process.argv.length === 2;
if (isDemo) process.argv.push('run', 'demo');
await import('../dist/cli.js');
if (isDemo && !process.exitCode) {
  console.error(`
The demo corrected, aligned and binned a simulated specimen. Open out/demo/before.png and after.png, then try:

  npm start -- run preprocess --set input=YOUR_STACK.tif   the same on your own data
  npm start -- graphs preprocess                           print that graph, to edit a copy
  npm start -- nodes                                       list what graphs are made of`);
}
