import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it } from '@jest/globals';
import { parse } from 'yaml';
import { ROOT } from '../../support/folders.js';
import { plug } from './fake-port.js';
import { closeAll, open, SELECTORS, STAGES } from './open.js';

const FOLDER = join(ROOT, 'test/fixtures/transcripts');
const transcripts = readdirSync(FOLDER)
  .filter((file) => file.endsWith('.yaml'))
  .map((file) => parse(readFileSync(join(FOLDER, file), 'utf8')));

/** Gives each reply once exactly its command has come. */
class Script {
  say;
  steps = [];
  pending = '';

  receive(bytes) {
    this.pending += bytes;
    if (this.pending !== this.steps[0]?.send) return;
    this.pending = '';
    this.say(this.steps.shift().reply);
  }
}

function call(device, { operation, with: argument }, positions) {
  if (operation === 'startStepping') return device.stepping.start(argument);
  if (operation === 'stopStepping') return device.stepping.stop();
  if (operation === 'position' && positions) return device.selected().then((name) => positions[name]);
  return device[operation](argument);
}

const closeTo = (result) =>
  typeof result === 'number'
    ? result
    : Object.fromEntries(Object.entries(result).map(([axis, value]) => [axis, expect.closeTo(value, 9)]));

afterEach(closeAll);

it('has a transcript for every driver of a stage, a wheel or a zoom', () => {
  expect(transcripts.map(({ driver }) => driver).sort()).toEqual([...STAGES, ...SELECTORS].sort());
});

describe.each(transcripts)('$driver', ({ driver, encoding, settings, operations }) => {
  const bytes = (text) => (encoding === 'hex' ? Buffer.from(text.replaceAll(' ', ''), 'hex').toString('latin1') : text);
  const named = (id) => operations.find((operation) => operation.id === id);

  describe.each(['whole', 'split into bytes'])('with replies %s', (manner) => {
    it.each(operations)('replays $id', async (tested) => {
      const script = new Script();
      const socket = plug(script, { split: manner !== 'whole' });
      const given = { ...settings, ...tested.settings, port: socket.path, timeout: 0.001 };
      if (tested.id === 'never-arrives') given.moveTimeout = 0.001;
      const before = tested.operation === 'open' ? [] : ['open', tested.after].filter(Boolean).map(named);
      let device;
      for (const step of [...before, tested]) {
        script.steps = step.wire.map(({ send, reply }) => ({ send: bytes(send), reply: bytes(reply) }));
        const outcome = step.operation === 'open' ? open(driver, given) : call(device, step, given.positions);
        if (step.error) await expect(outcome).rejects.toThrow(new RegExp(`^device "unit": .*(${step.error})`, 'i'));
        else if (step.operation === 'open') device = await outcome;
        else expect(await outcome).toEqual('result' in step ? closeTo(step.result) : undefined);
        expect({ unsent: script.steps, surplus: script.pending }).toEqual({ unsent: [], surplus: '' });
      }
      expect(socket.isOpen).toBe(device !== undefined);
    });
  });
});
