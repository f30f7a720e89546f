import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { CLI } from '../support/cli.js';

export const HAS_BASH = process.platform !== 'win32' && spawnSync('bash', ['-c', ':']).status === 0;

// Each call reports its status on descriptor 3, since the shell drops those of pipes and background jobs.
const PRELUDE = `
trap : INT
scopeflow() {
  case $1 in
    edit) set -- "$@" --no-open --port 0 ;;
    submit) set -- "$@" --dry-run ;;
  esac
  "$MANUAL_NODE" "$MANUAL_CLI" "$@"
  echo $? >&3
}
npm() { scopeflow "\${@:3}"; }
npx() { "$@"; }
`;

/** What a command that runs until Ctrl+C prints when it is ready. */
const READY = /^watching for finished files|http:\/\/\S+/m;

/** Types a line into bash. Absolute paths, as `/mnt/x` or `D:/x`, are taken to lie in the folder. */
export async function type(line: string, folder: string) {
  const mapped = line.replace(/(?<=[ =]['"]?)(?:[A-Z]:)?\/(?=\w)/g, './');
  const child = spawn('bash', ['-c', PRELUDE + mapped], {
    cwd: folder,
    env: { ...process.env, MANUAL_NODE: process.execPath, MANUAL_CLI: CLI },
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    detached: true,
  });
  let [output, statuses, isInterrupted] = ['', '', false];
  const isEndless = /\sedit\b|\s--watch\b/.test(line.split(' #')[0]);
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => {
      output += text;
      if (!isEndless || isInterrupted || !READY.test(output)) return;
      isInterrupted = true;
      process.kill(-child.pid, 'SIGINT');
    });
  }
  child.stdio[3].on('data', (text) => (statuses += text));
  const [last] = await once(child, 'close');
  const good = isInterrupted ? [0, 130] : [0];
  const all = [...statuses.split('\n').filter(Boolean).map(Number), last];
  return { ok: isInterrupted === isEndless && all.every((status) => good.includes(status)), output };
}
