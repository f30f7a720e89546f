import { Emulator } from './emulator.js';

/** An instrument that sends back whatever it gets. */
export class EchoEmulator extends Emulator {
  protected readonly framing = /^[^]+/;

  protected answer(command: string) {
    return command;
  }
}
