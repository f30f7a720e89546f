import { Emulator, motorsFor } from './emulator.js';

const ERRORS = {
  1: 'Unrecognized command',
  7: 'Command not valid while running',
  20: 'Begin not valid with motor off',
  22: 'Begin not possible due to Limit Switch',
};

/** A DMC with five axes. Positions are in counts. */
export class GalilEmulator extends Emulator {
  readonly motors = motorsFor('ABCDE');
  readonly motorsOff = new Set<string>();
  travel = 1_000_000;
  /** A semicolon ends a command too. */
  protected readonly framing = /^([^\r;]*)[\r;]/;
  private readonly planned: Record<string, () => number> = {};
  private error = 1;

  /** On a serial line it starts with its echo on. */
  constructor(private echoes = true) {
    super();
  }

  protected answer(command: string) {
    const echo = this.echoes ? `${command}\r` : '';
    const result = this.carryOut(command);
    if (typeof result !== 'number') return `${echo}${result ? `${result}\r\n` : ''}:`;
    this.error = result;
    return `${echo}?`;
  }

  /** Gives data, or an error's code. */
  private carryOut(command: string): string | number | undefined {
    if (command === '\x12\x16') return 'DMC2250 Rev 1.0o';
    if (command === 'TC1') return `${this.error} ${ERRORS[this.error]}`;
    if (command === 'EO 0') return void (this.echoes = false);
    if (command === 'RP' || command === 'TP')
      return Object.values(this.motors)
        .map((motor) => ` ${Math.round(motor.position)}`)
        .join(',');
    const [, name, letters, digits] = /^(MG _BG|PA|PR|DP|SP|BG|ST|SH)([A-E]*)(?:=(-?\d+))?$/.exec(command) ?? [];
    if (!name) return 1;
    const [ids, value] = [[...(letters || 'ABCDE')], Number(digits)];
    const motor = this.motors[ids[0]];
    if (name === 'MG _BG') {
      const { isMoving } = motor;
      if (!this.isJammed) motor.tick();
      return ` ${Number(isMoving)}.0000`;
    }
    if (name === 'BG') return this.begin(ids);
    if (/PA|PR|DP/.test(name) && motor.isMoving) return 7;
    if (name === 'PA') this.planned[letters] = () => value;
    if (name === 'PR') this.planned[letters] = () => motor.position + value;
    if (name === 'DP') motor.halt(value);
    if (name === 'SP') motor.speed = value;
    if (name === 'ST') for (const id of ids) this.motors[id].halt();
    if (name === 'SH') for (const id of ids) this.motorsOff.delete(id);
    return undefined;
  }

  private begin(ids: string[]) {
    const targets = ids.map((id) => this.planned[id]?.() ?? this.motors[id].position);
    if (ids.some((id) => this.motorsOff.has(id))) return 20;
    if (targets.some((target) => Math.abs(target) > this.travel)) return 22;
    for (const [index, id] of ids.entries()) this.motors[id].start(targets[index]);
    return undefined;
  }
}
