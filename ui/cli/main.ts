import { Argument, Command, CommanderError, Option } from 'commander';
import { errorCode } from '../../engine/errors.js';
import { VERSION } from '../../engine/version.js';
import {
  byteCount,
  collect,
  portNumber,
  positiveCount,
  sbatchOption,
  seconds,
  shardCount,
  slurmMemory,
  shardOf,
} from './flags.js';
import { EXIT, printable, reportError } from './report.js';
import { withSlixFlags } from './slix/flags.js';
import { usageHint } from './usage-hints.js';

const program: Command = new Command('scopeflow')
  .description('A node-graph engine for microscopy, from the camera to the figure.')
  .version(VERSION)
  .option('--verbose', 'show stack traces with errors')
  .configureHelp({ showGlobalOptions: true })
  .configureOutput({
    outputError(message, write): void {
      const hint = usageHint(program, message);
      write(printable(hint === undefined ? message : `${message}hint: ${hint}\n`));
    },
  })
  .showHelpAfterError('(add --help for the usage)')
  .exitOverride();

/** Loads a command's code only when it is called. It gives the exit status, or nothing for success. */
function action<Args extends unknown[]>(
  load: () => Promise<{ default: (...args: Args) => Promise<number | void> | void }>,
) {
  return async (...args: Args): Promise<void> => {
    process.exitCode = (await (await load()).default(...args)) ?? EXIT.done;
  };
}

const withPlugins = (command: Command): Command =>
  command.option('--allow-plugins', 'load the plug-ins that a graph or rig names, which runs their code');

const withSettings = (command: Command): Command =>
  withPlugins(command)
    .option('--set <name=value>', "set a graph parameter, or a node's as node.param; repeat for more", collect)
    .option('--params <file>', 'read such settings from a YAML or JSON file');

const withGpu = (command: Command): Command =>
  command.addOption(
    new Option('--gpu <when>', 'use a GPU where it is faster (auto, the default), wherever possible, or never')
      .env('SCOPEFLOW_GPU')
      .choices(['auto', 'on', 'off']),
  );

const withResources = (command: Command): Command =>
  withGpu(command)
    .addOption(
      new Option('--threads <n>', 'worker threads; by default one for each core')
        .env('SCOPEFLOW_THREADS')
        .argParser(positiveCount),
    )
    .addOption(
      new Option('--memory <size>', "memory budget, such as 2GB; by default half the machine's")
        .env('SCOPEFLOW_MEMORY')
        .argParser(byteCount),
    );

withResources(withSettings(program.command('run')))
  .description('run a graph, doing only what is out of date')
  .argument('<graph>', 'a graph file, the name of a bundled graph, or a result to make again')
  .option('--json', 'print the result as JSON')
  .option('--dry-run', 'check the inputs, and say what is out of date and why')
  .option('--force', 'compute everything again, and replace files that scopeflow did not write')
  .option('--shard <I/N>', 'do the Ith of N parts of the batch; a plain run then gathers them', shardOf)
  .option('--watch', 'process files as they are finished, until Ctrl+C')
  .option('--settle <seconds>', 'with --watch, how long a file must not have changed; by default 3', seconds)
  .option('--keep-going', 'go on with the other items when one fails')
  .option('--report <file>', 'write an HTML page with the graph, the results, the timings and any failures')
  .option('--rig <file>', 'the microscope to use; by default the simulated one')
  .option('--overwrite-acquired', 'replace acquired data')
  .action(action(() => import('./commands/run.js')));

withGpu(withSettings(program.command('submit')))
  .description('run a batch on a Slurm cluster; a second call submits only what is missing')
  .argument('<graph>', 'a graph file, or the name of a bundled graph')
  .option('--shards <n>', 'how many jobs to split the items into; by default up to 16', shardCount)
  .option('--partition <name>', 'the partition to run in')
  .option('--time <limit>', 'the time limit of each job, as in 2:00:00')
  .option('--memory <size>', 'the memory of each job, as in 8G', slurmMemory)
  .addOption(new Option('--mem <size>').argParser(slurmMemory).hideHelp())
  .option('--account <name>', 'the account to charge')
  .option('--threads <n>', 'the cores of each job', positiveCount)
  .option('--sbatch <option>', 'any other option of sbatch, as in --sbatch=--qos=long; repeat for more', sbatchOption)
  .option('--force', 'compute everything again, and replace files that scopeflow did not write')
  .option('--keep-going', 'gather even if items failed')
  .option('--report <file>', 'have the job that gathers write an HTML report')
  .option('--wait', 'follow the jobs until they have ended')
  .option('--status', 'say how the jobs stand, and submit nothing')
  .option('--dry-run', 'say which shards would be submitted')
  .option('--json', 'print the outcome as JSON')
  .action(action(() => import('./commands/submit.js')));

program
  .command('job', { hidden: true })
  .argument('<folder>')
  .argument('<role>')
  .action(action(() => import('./commands/job.js')));

withSettings(program.command('validate'))
  .description('check graphs and rig files without running them')
  .argument('[file...]', 'graph files, rig files, or names of bundled graphs')
  .option('--rig <file>', 'check this rig file too')
  .action(action(() => import('./commands/validate.js')));

withPlugins(withResources(program.command('edit')))
  .description('serve the visual editor, and print its address')
  .argument('[graph]', 'a graph file, or the name of a bundled graph')
  .option('--port <n>', 'the port to serve on; 0 for any that is free', portNumber)
  .option('--host <name>', 'serve to other machines too, under this name or address')
  .option('--no-open', 'do not open a browser')
  .option('--folder <folder>', 'let the editor use this folder too; repeat for more', collect)
  .option('--rig <file>', 'the microscope to use; by default the simulated one')
  .action(action(() => import('./commands/edit.js')));

withPlugins(program.command('nodes'))
  .description('list the node types, or describe one')
  .argument('[type]', 'a node type, a family, or the file of a subgraph')
  .option('--graph <file>', "add the types of a graph's plug-ins")
  .option('--json', 'print the declarations as JSON')
  .action(action(() => import('./commands/nodes.js')));

withPlugins(program.command('devices'))
  .description("list the serial ports and GPUs, and try a rig's devices without moving them")
  .option('--rig <file>', 'connect to each device of this rig, and tell what and where it is')
  .option('--json', 'print the report as JSON')
  .action(action(() => import('./commands/devices.js')));

program
  .command('graphs')
  .description('list the bundled graphs, or print one to start from')
  .argument('[name]', 'a bundled graph')
  .action(action(() => import('./commands/graphs.js')));

program
  .command('info')
  .description('describe a table, or an image without reading its pixels, and say how a result was made')
  .argument('<file>', 'an image, a Zarr folder, a table or a figure')
  .option('--graph', 'print only the graph that made it')
  .option('--json', 'print the description as JSON')
  .action(action(() => import('./commands/info.js')));

program
  .command('cache')
  .description('show the disk cache, or empty it')
  .addArgument(new Argument('[action]', 'clear empties it').choices(['clear']))
  .option('--json', 'print the figures as JSON')
  .action(action(() => import('./commands/cache.js')));

withSlixFlags(withResources(program.command('slix')))
  .description('make the maps of scattered light imaging, with the flags and files of SLIXParameterGenerator')
  .action(action(() => import('./commands/slix.js')));

withResources(program.command('convert'))
  .description('convert an image or a table to another format')
  .argument('<in>', 'a file, a folder or a pattern')
  .argument('<out>', 'the file to write, whose extension picks the format; for many, with {name} or {series} in it')
  .option('--series <series>', 'an index, a name, or all')
  .option('--level <n>', 'the pyramid level to read')
  .option('--dataset <path>', 'a path inside an HDF5 file or a Zarr folder')
  .option('--axes <letters>', 'name the axes, as in TYX')
  .option('--shape <lengths>', 'reshape, as in -1,2,512,512')
  .option('--dtype <type>', 'read raw pixels of this type; needs --shape')
  .option('--incomplete <how>', 'trim or fill a file that lacks planes')
  .option('--compression <method>', 'none, deflate, zstd or lzw')
  .option('--tile <px>', 'the edge of the tiles')
  .option('--pyramid <levels>', 'a number of levels, or auto')
  .option('--imagej', 'write an ImageJ hyperstack')
  .option('--ngff <version>', 'the version of OME-Zarr: 0.4 or 0.5')
  .option('--quality <1-100>', 'the quality of a JPEG')
  .option('--set <name=value>', 'set any other parameter, as read.pixelSize=0.65 or write.bigtiff=true', collect)
  .option('--json', 'print the result as JSON')
  .option('--force', 'replace files that scopeflow did not write')
  .option('--keep-going', 'go on with the other files when one fails')
  .action(action(() => import('./commands/convert.js')));

// A reader that has seen enough, such as `head`, is no fault, and must not cut a run short.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (errorCode(error) !== 'EPIPE') throw error;
  });
}

/** Node would first take its heap apart, which the system does faster. */
function exitOnceIdle(): void {
  if (process.listenerCount('beforeExit') === 0) process.once('beforeExit', () => process.exit());
}

/** Settles when the command has ended. */
export default program
  .parseAsync()
  .catch((error: unknown) => {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.usage;
    else process.exitCode = reportError(error, program.opts().verbose === true);
  })
  .then(exitOnceIdle);
