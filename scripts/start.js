import './ready.js';

// npm runs scripts in the project's root, but paths on the command line are the user's.
process.chdir(process.env.INIT_CWD ?? '.');
const isDemo = process.argv.length === 2;
if (isDemo) process.argv.push('run', 'demo', '--report', 'out/demo/report.html');
await import('../dist/cli.js');
if (isDemo && !process.exitCode) {
  console.error(`
The demo took a film on the simulated microscope, corrected and aligned it, then measured colocalisation in each nucleus.
The results are in out/demo: open report.html in a browser to see them all. Then try:

  npm start -- run preprocess --set input=YOUR_STACK.tif   flat-field, align and bin your own data
  npm start -- graphs                                      list the bundled graphs; add a name to print one
  npm start -- nodes                                       list what graphs are made of`);
}
