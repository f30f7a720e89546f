import { Emulator } from './emulator.js';

/** A Lambda 10-2, which ignores a repeat of its last command. */
export class SutterEmulator extends Emulator {
  readonly slots = { A: 0, B: 0 };
  protected readonly framing = /^[^]/;
  private last?: string;

  protected answer(command: string) {
    if (command === this.last) return '';
    this.last = command;
    const byte = command.charCodeAt(0);
    if (byte === 0xee) return '\xee\r';
    if (this.isJammed) return command;
    this.slots[byte & 0x80 ? 'B' : 'A'] = byte & 0x0f;
    return `${command}\r`;
  }
}
