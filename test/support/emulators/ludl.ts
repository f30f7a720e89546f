import { Emulator, Motor } from './emulator.js';

/** A MAC 6000 with one board, and on it a main and an auxiliary wheel. It starts in its binary mode. */
export class LudlEmulator extends Emulator {
  readonly wheels = { M: new Motor(1), A: new Motor(1) };
  slots = 10;
  protected readonly framing = /^(?:\xff[^]|([^\r\xff]*)\r)/;
  private takesText = false;

  protected answer(command: string) {
    if (command[0] === '\xff') this.takesText = command[1] === 'A';
    if (command[0] === '\xff' || !this.takesText) return '';
    if (command === 'VER') return 'Version no. : 6.300\n:A \n';
    if (command === 'STATUS S') {
      const wheels = Object.values(this.wheels);
      const isBusy = wheels.some((wheel) => wheel.isMoving);
      if (!this.isJammed) for (const wheel of wheels) wheel.tick();
      return isBusy ? 'B' : 'N';
    }
    const [, board, wheel, digit] = /^Rotat S(\d?) ([MA]) (\d)$/.exec(command) ?? [];
    if (!wheel) return ':N -1\n';
    if (Number(board) > 1) return ':N -2\n';
    const slot = Number(digit) || 10;
    if (slot > this.slots) return ':N -4\n';
    this.wheels[wheel].start(slot);
    return ':A \n';
  }
}
