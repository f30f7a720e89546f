/**
 * A device at the far end of a wire. Bytes are Latin-1 text. Its time passes with the questions that it is asked, not
 * with the clock, so no test depends on the machine's speed.
 */
export abstract class Emulator {
  /** All that it was sent, without terminators. */
  readonly commands: string[] = [];
  /** Replaces a reply, after the command has taken effect. */
  tamper?: (reply: string, command: string) => string;
  /** Sends unasked. The wire sets it. */
  say: (bytes: string) => void = () => {};
  /** While true, no move gets anywhere. */
  isJammed = false;
  private input = '';
  private watchers: { pattern: RegExp; resolve: () => void }[] = [];

  /** Matches the first whole command, or all but its terminator as a group. */
  protected abstract readonly framing: RegExp;
  protected abstract answer(command: string): string;

  receive(bytes: string) {
    this.input += bytes;
    for (let found; (found = this.nextCommand(this.input));) {
      const [length, command] = found;
      this.input = this.input.slice(length);
      this.commands.push(command);
      const honest = this.answer(command);
      const reply = this.tamper?.(honest, command) ?? honest;
      if (reply) this.say(reply);
      for (const { pattern, resolve } of this.watchers) if (pattern.test(command)) resolve();
    }
  }

  /** Resolves when it is next sent such a command. */
  hears(pattern: RegExp): Promise<void> {
    return new Promise((resolve) => this.watchers.push({ pattern, resolve }));
  }

  protected nextCommand(input: string): [length: number, command: string] | undefined {
    const match = this.framing.exec(input);
    return match ? [match[0].length, match[1] ?? match[0]] : undefined;
  }
}

/** An axis or a wheel, which arrives in two ticks. */
export class Motor {
  target: number;
  speed?: number;
  private ticksLeft = 0;

  constructor(public position = 0) {
    this.target = position;
  }

  get isMoving() {
    return this.ticksLeft > 0;
  }

  start(target: number) {
    [this.target, this.ticksLeft] = [target, 2];
  }

  tick() {
    if (!this.isMoving) return;
    this.position = --this.ticksLeft === 0 ? this.target : (this.position + this.target) / 2;
  }

  /** Stands still, here or under a new name for here. */
  halt(position = this.position) {
    [this.position, this.target, this.ticksLeft] = [position, position, 0];
  }
}

export const motorsFor = (ids: Iterable<string>): Record<string, Motor> =>
  Object.fromEntries([...ids].map((id) => [id, new Motor()]));
