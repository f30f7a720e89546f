import { Emulator, motorsFor } from './emulator.js';

/** A C-884. Positions are in mm. */
export class PiEmulator extends Emulator {
  readonly motors = motorsFor('123456');
  readonly unreferenced = new Set<string>();
  /** What `ERR?` gives next. */
  error = 0;
  travel = 400;
  // eslint-disable-next-line no-control-regex
  protected readonly framing = /^(?:\x07|([^\n]*)\n)/;
  private readonly servos = new Set<string>();
  private readonly settable = new Set<string>();
  private readonly searching = new Set<string>();

  protected answer(command: string) {
    const [name, ...words] = command.split(' ');
    if (name === '*IDN?') return '(c)2015 Physik Instrumente (PI) GmbH & Co. KG, C-884.6DC, 0, 1.0.0.0\n';
    if (name === 'ERR?') {
      const { error } = this;
      this.error = 0;
      return `${error}\n`;
    }
    if (name === '\x07') {
      this.tick();
      return this.searching.size > 0 ? '\xb0\n' : '\xb1\n';
    }
    if (name === 'STP') {
      for (const motor of Object.values(this.motors)) motor.halt();
      this.searching.clear();
      return this.fail(10);
    }
    const isList = name.endsWith('?') || name === 'FRF';
    const ids = isList ? words : words.filter((_, index) => index % 2 === 0);
    if (!/^(POS\??|ONT\?|FRF\??|SVO|RON|VEL|MOV|MVR)$/.test(name)) return this.fail(2);
    if (ids.some((id) => !(id in this.motors))) return this.fail(15);
    if (name.endsWith('?')) return this.query(name, ids);
    const values = ids.map((_, index) => (isList ? '0' : words[2 * index + 1]));
    if (values.some((value) => !/^-?\d+(\.\d+)?$/.test(value))) return this.fail(1);
    return this.order(name, ids, values.map(Number));
  }

  private query(name: string, ids: string[]) {
    const valueOf = (id: string) => {
      if (name === 'POS?') return this.motors[id].position.toFixed(6);
      return Number(name === 'ONT?' ? !this.motors[id].isMoving : !this.unreferenced.has(id));
    };
    const reply = `${ids.map((id) => `${id}=${valueOf(id)}`).join(' \n')}\n`;
    if (name === 'ONT?') this.tick();
    return reply;
  }

  private order(name: string, ids: string[], values: number[]) {
    const isMove = name === 'MOV' || name === 'MVR';
    if (isMove && ids.some((id) => this.unreferenced.has(id) || !this.servos.has(id))) return this.fail(5);
    if (isMove && values.some((value) => Math.abs(value) > this.travel)) return this.fail(7);
    if (name === 'POS' && ids.some((id) => !this.settable.has(id))) return this.fail(34);
    for (const [index, id] of ids.entries()) {
      const [motor, value] = [this.motors[id], values[index]];
      if (name === 'SVO' && value === 1) this.servos.add(id);
      if (name === 'RON' && value === 0) this.settable.add(id);
      if (name === 'VEL') motor.speed = value;
      if (name === 'FRF') this.searching.add(id);
      if (name === 'POS') this.unreferenced.delete(id);
      if (name === 'POS') motor.halt(value);
      if (isMove || name === 'FRF') motor.start(name === 'MVR' ? motor.target + value : value);
    }
    return '';
  }

  private tick() {
    if (this.isJammed) return;
    for (const [id, motor] of Object.entries(this.motors)) {
      motor.tick();
      if (!motor.isMoving && this.searching.delete(id)) this.unreferenced.delete(id);
    }
  }

  private fail(code: number) {
    this.error = code;
    return '';
  }
}
