import { Emulator, motorsFor } from './emulator.js';

/** A Tiger, or with one card named '' an MS-2000. Positions are in tenths of a µm. */
export class AsiEmulator extends Emulator {
  readonly motors;
  /** As a Tiger is after `VB F=1`. */
  hasOtherSyntax = false;
  travel = 2_000_000;
  protected readonly framing = /^([^\r]*)\r/;
  private readonly masks: Record<string, number> = {};
  private readonly listening = new Set<string>();
  private readonly lastSteps: Record<string, number> = {};

  /** The axes of each card. */
  constructor(private readonly cards: Record<string, string> = { 1: 'XY', 2: 'ZT', 3: 'VF' }) {
    super();
    this.motors = motorsFor(Object.values(cards).join(''));
  }

  /** A rising edge on the TTL input. */
  pulse() {
    for (const card of this.listening) {
      for (const [bit, id] of [...this.cards[card]].entries()) {
        if (this.masks[card] & (1 << bit)) this.motors[id].halt(this.motors[id].target + (this.lastSteps[id] ?? 0));
      }
    }
  }

  protected answer(command: string) {
    const reply = this.reply(command);
    return `${this.hasOtherSyntax ? reply.replace(/^:A ?/, '') : reply}\r\n`;
  }

  private reply(command: string): string {
    const [, card = '', name, rest] = /^(?:(\d) )?(\S*) ?(.*)$/s.exec(command)!;
    const motors = Object.values(this.motors);
    const wasMoving = motors.some((motor) => motor.isMoving);
    if (command === 'BU X') return this.build();
    if (command === 'VB F=0') this.hasOtherSyntax = false;
    else if (command === '/') {
      if (!this.isJammed) for (const motor of motors) motor.tick();
      return wasMoving ? 'B' : 'N';
    } else if (command === '\\') {
      for (const motor of motors) motor.halt();
      if (wasMoving) return ':N-21';
    } else if (name === 'RM' || name === 'TTL') {
      if (!(card in this.cards)) return ':N-7';
      if (name === 'RM') this.masks[card] = Number(rest.slice('Y='.length));
      else if (rest.startsWith('X=2')) this.listening.add(card);
      else this.listening.delete(card);
    } else return /^[WMRHS]$/.test(name) ? this.onAxes(name, rest) : ':N-1';
    return ':A ';
  }

  private onAxes(name: string, rest: string): string {
    if (!rest) return ':N-3';
    const given = new Map(rest.split(' ').map((word) => [word.split('=')[0], Number(word.split('=')[1])]));
    if ([...given.keys()].some((id) => !(id in this.motors))) return ':N-2';
    if (name === 'W') {
      const ids = Object.keys(this.motors).filter((id) => given.has(id));
      const words = ids.map((id) => (this.hasOtherSyntax ? `${id}=` : '') + +this.motors[id].position.toFixed(1));
      return `:A ${words.join(' ')} `;
    }
    if ([...given.values()].some((value) => !(Math.abs(value) <= this.travel))) return ':N-4';
    for (const [id, value] of given) {
      const motor = this.motors[id];
      if (name === 'S') motor.speed = value;
      else if (name === 'H') motor.halt(value);
      else motor.start(name === 'M' ? value : motor.target + (this.lastSteps[id] = value));
    }
    return ':A ';
  }

  private build() {
    const axes = `Motor Axes: ${Object.keys(this.motors).join(' ')}`;
    if ('' in this.cards) return `STD_XYZ\r${axes}\rRING BUFFER 50`;
    const addresses = Object.entries(this.cards).flatMap(([card, ids]) => [...ids].map(() => card));
    return `TIGER_COMM\r${axes}\rAxis Addr: ${addresses.join(' ')}`;
  }
}
