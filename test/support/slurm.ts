import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { hostname, userInfo } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { folderWith } from './folders.js';

const FOLDERS = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
const find = (name: string) => FOLDERS.map((folder) => join(folder, name)).find(existsSync);

export const HAS_SLURM = ['munged', 'slurmctld', 'slurmd', 'sbatch'].every(find);

async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

function configuration(folder: string, [controllerPort, nodePort]: number[]): string {
  const [host, user] = [hostname().split('.')[0], userInfo().username];
  return `ClusterName=test
SlurmctldHost=${host}(127.0.0.1)
SlurmctldPort=${controllerPort}
SlurmdPort=${nodePort}
SlurmUser=${user}
SlurmdUser=${user}
AuthType=auth/munge
AuthInfo=socket=${folder}/munge.socket
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
SlurmctldLogFile=${folder}/slurmctld.log
SlurmdLogFile=${folder}/slurmd.log
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=500
SchedulerType=sched/builtin
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
ReturnToService=2
NodeName=${host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=main Nodes=${host} Default=YES
PartitionName=quick Nodes=${host}
`;
}

/** Starts a cluster of one node on loopback, without accounting. Its commands need `env`. */
export async function startSlurm() {
  const folder = folderWith();
  chmodSync(folder, 0o755);
  for (const name of ['state', 'spool']) mkdirSync(join(folder, name));
  writeFileSync(join(folder, 'munge.key'), randomBytes(128), { mode: 0o600 });
  writeFileSync(join(folder, 'slurm.conf'), configuration(folder, await freePorts(2)));
  const env = { ...process.env, SLURM_CONF: join(folder, 'slurm.conf') };
  const command = (name: string, ...words: string[]) => spawnSync(name, words, { env, encoding: 'utf8' }).stdout;

  const daemons: ChildProcess[] = [];
  let log = '';
  const start = (name: string, ...words: string[]) => {
    const daemon = spawn(find(name) as string, words, { env, cwd: folder, stdio: ['ignore', 'ignore', 'pipe'] });
    daemon.stderr.on('data', (text) => (log += text));
    daemons.unshift(daemon);
  };
  const hasEnded = ({ exitCode, signalCode }: ChildProcess) => exitCode !== null || signalCode !== null;
  const until = async (isSo: () => boolean) => {
    for (let tries = 0; !isSo(); tries++) {
      if (tries === 600 || daemons.some(hasEnded)) throw new Error(`Slurm does not work:\n${log}`);
      await sleep(100);
    }
  };
  const drain = () => until(() => command('squeue', '--noheader') === '');
  const stopDaemons = async () => {
    for (const daemon of daemons) if (!hasEnded(daemon) && daemon.kill()) await once(daemon, 'exit');
  };

  try {
    const files = { socket: 'socket', 'key-file': 'key', 'pid-file': 'pid', 'seed-file': 'seed' };
    start('munged', '--foreground', ...Object.entries(files).map(([flag, end]) => `--${flag}=${folder}/munge.${end}`));
    await until(() => existsSync(join(folder, 'munge.socket')));
    start('slurmctld', '-D');
    await until(() => command('scontrol', 'ping').includes('UP'));
    start('slurmd', '-D');
    await until(() => command('sinfo', '--noheader', '--format=%T').trim() === 'idle');
  } catch (error) {
    await stopDaemons();
    throw error;
  }
  const stop = async () => {
    command('scancel', '--me');
    await drain().finally(stopDaemons);
  };
  return { env, command, drain, stop };
}
