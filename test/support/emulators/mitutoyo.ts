import { Emulator } from './emulator.js';

export class MitutoyoEmulator extends Emulator {
  position = 'A';
  protected readonly framing = /^([^\r]*)\r/;

  protected answer(command: string) {
    if (command === 'RRDSTU') return 'ROK000001\r\n';
    // How the real turret refuses is not known.
    if (!/^RWRMV[A-E]$/.test(command) || this.isJammed) return '???\r\n';
    this.position = command.slice(-1);
    return 'ROK\r\n';
  }
}
