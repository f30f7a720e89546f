import { afterEach, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { heapInUse } from '../../../engine/compute/heap.js';
import { tabulate } from '../../support/images.js';
import { buildStandIns, describeWithStandIns } from '../../support/stand-ins.js';
import { cameraContract, SETUP } from '../contracts/camera.js';
import { daqContract, ENABLE, ENDLESS, LASER, SHUTTER, SWEEP } from '../contracts/daq.js';
import { selectorContract } from '../contracts/selector.js';
import { closeAll, failureOf, open } from '../serial/open.js';

const CAMERAS = ['hamamatsu-dcam', 'photometrics-pvcam', 'pco'];
const POSITIONS = { first: 0, second: 6 };

describeWithStandIns('through koffi and a stand-in library', () => {
  let standIns: ReturnType<typeof buildStandIns>;
  /** No call here is meant to be late, however busy the machine is. */
  const connect = (driver, settings = {}) =>
    open(driver, { library: standIns.library, timeout: 60, moveTimeout: 60, positions: POSITIONS, ...settings });

  beforeAll(() => void (standIns = buildStandIns()));
  beforeEach(() => standIns.reset());
  afterEach(async () => {
    await closeAll();
    expect(standIns.faults()).toEqual([]);
  });

  /** Fails each of the calls that a session makes in turn. `faults` then shows anything that was not given back. */
  async function failEachCall(code: number, session: () => Promise<unknown>, spared: RegExp) {
    await session();
    await closeAll();
    const calls = [...new Set(standIns.log('call').flat())].filter((call) => !spared.test(call));
    const messages = [];
    for (const call of calls) {
      standIns.set({ [call]: code });
      messages.push(await failureOf(session()));
      standIns.set({ [call]: 0 });
      await closeAll();
      expect(messages.at(-1)).toMatch(new RegExp(`^device "unit": [\\w ]+: ${call}\\b.* failed with .+; \\w+`));
    }
    return messages;
  }

  for (const driver of CAMERAS) {
    cameraContract(driver, async ({ drop, isSilent }) => {
      if (drop !== undefined) standIns.set({ drop });
      return { camera: await connect(driver, isSilent && { timeout: 0.01 }), pulse: standIns.pulse };
    });
  }

  describe.each(CAMERAS)('%s', (driver) => {
    const stamp = driver === 'pco' ? 14 : 0;

    it.each([1, 2, 4])('reads the middle of the sensor in order, round its ring, with binning %i', async (binning) => {
      const camera = await connect(driver, { buffers: 3 });
      const { notes } = await camera.arm({ ...SETUP, binning });
      expect(notes.camera_area).toBe('64 × 48 at 32, 24');
      for (let number = 0; number < 12; number++) {
        if (number % 2 === 0) standIns.pulse(2);
        using frame = await camera.next(0);
        const shape = { y: 48 / binning, x: 64 / binning };
        const wanted = tabulate(shape, ({ y, x }) => 32 + x * binning + 200 * (24 + y * binning) + 1000 * number);
        expect(Array.from(frame.data).slice(stamp).join()).toBe(wanted.slice(stamp).join());
      }
    });

    it('gives no wrong frame once the camera has gone round its ring, nor any after it', async () => {
      const camera = await connect(driver, { buffers: 4 });
      await camera.arm(SETUP);
      standIns.pulse(5);
      // A PCO camera fills the buffers that are queued, and drops the rest.
      const kept = driver === 'pco' ? 4 : 0;
      for (let number = 0; number < kept; number++) (await camera.next(0)).release();
      for (const _ of [1, 2]) {
        standIns.pulse();
        expect(await failureOf(camera.next(0))).toMatch(new RegExp(`frame ${kept}: it was lost.*"buffers"`));
      }
    });

    it('reads back the exposure that the camera took, also a long one', async () => {
      const camera = await connect(driver);
      for (const [exposure, taken] of [
        [0.01234, 0.0123],
        [2.5, 2.5],
      ])
        expect((await camera.arm({ ...SETUP, exposure })).exposure).toBe(taken);
      expect(await failureOf(camera.arm({ ...SETUP, exposure: 20 }))).toMatch(
        /^device "unit": arming: \w+\(.*20.*\) failed/,
      );
    });

    it('refuses a frame that is larger than the sensor', async () => {
      expect(await failureOf((await connect(driver)).arm({ ...SETUP, width: 96, height: 128 }))).toMatch(
        /96 × 128 pixels are asked for, but the sensor has 128 × 96; .*camera\.rotate/,
      );
    });

    it('works with a model that has no light-sheet mode, unless the rig asks for that', async () => {
      standIns.set({ 'is-plain': 1 });
      const camera = await connect(driver);
      expect((await camera.arm(SETUP)).exposure).toBe(0.02);
      expect(await failureOf(camera.arm({ ...SETUP, lineTime: 1e-4 }))).toMatch(/; .*leave .*out/);
    });

    it('says that there is no such camera', async () => {
      expect(await failureOf(connect(driver, { index: 2 }))).toMatch(/finds only 1 camera|OpenCamera.*cable/);
    });

    it("names each call that fails, with the library's code, and gives back what it had", async () => {
      const [code, words] = {
        'hamamatsu-dcam': [0x80000f07, '0x80000F07, the connection was lost'],
        'photometrics-pvcam': [186, "186, PVCAM's words for 186"],
        pco: [0x80002001, "0x80002001, PCO's words for 80002001"],
      }[driver];
      const session = async () => {
        const camera = await connect(driver);
        await camera.arm({ ...SETUP, trigger: 'internal', lineTime: 1e-4 });
        (await camera.next(0)).release();
      };
      const messages = await failEachCall(
        code,
        session,
        /close|release|uninit|stop|abort|cleanup|free|cancel|Name|GetCmos/i,
      );
      expect(messages.length).toBeGreaterThan(8);
      expect(messages.filter((message) => !message.includes(words))).toEqual([]);
    });
  });

  describe('the settings of the cameras', () => {
    it('reach a Hamamatsu', async () => {
      const camera = await connect('hamamatsu-dcam', {
        readoutSpeed: 2,
        defectCorrection: false,
        direction: 'backward',
      });
      standIns.set({ 'row-padding': 0 });
      expect((await camera.arm({ ...SETUP, lineTime: 7.2e-5 })).lineTime).toBe(7e-5);
      expect(standIns.latest('set')).toMatchObject({ 400210: 12, 400110: 2, 470010: 1, 400130: 2 });
      standIns.pulse();
      using frame = await camera.next(0);
      expect(frame.data.at(-1)).toBe(95 + 200 * 71);
    });

    it('reach a Photometrics, whose line time is the nearest that it has unless lineDelay is set', async () => {
      const camera = await connect('photometrics-pvcam', {
        speedIndex: 1,
        gainIndex: 3,
        exposeOut: 4,
        direction: 'backward',
      });
      expect((await camera.arm({ ...SETUP, lineTime: 7.2e-5 })).lineTime).toBe(7.182e-5);
      expect(standIns.latest('set')).toMatchObject({ 1020201: 1, 1020200: 3, mode: 0x904, '90300fb': 1, '60300fd': 6 });
      await camera.close();
      const delayed = await connect('photometrics-pvcam', { lineDelay: 1 });
      expect((await delayed.arm({ ...SETUP, lineTime: 7.2e-5 })).lineTime).toBe(2.052e-5);
    });

    it('give a Photometrics as long a ring as can be allocated', async () => {
      standIns.set({ 'sensor-width': 5056, 'sensor-height': 2960 });
      await (await connect('photometrics-pvcam', { buffers: 200 })).arm({ ...SETUP, width: 5056, height: 2960 });
      expect(standIns.latest('set').buffers).toBe(71);
    });

    it('are refused by a Photometrics that they give 8 bits, or that lacks them', async () => {
      expect(await failureOf(connect('photometrics-pvcam', { readoutPort: 1 }))).toMatch(/8 bits a pixel.*readoutPort/);
      expect(await failureOf(connect('photometrics-pvcam', { gainIndex: 4 }))).toMatch(
        /pl_set_param\(gainIndex, 4\) failed/,
      );
    });

    it('choose the second PCO, queue first on Camera Link, and end line timing that was left on', async () => {
      standIns.set({ 'is-camera-link': 1 });
      const camera = await connect('pco', { index: 1, cameraLink: true });
      const { notes } = await camera.arm(SETUP);
      expect([camera.identity, standIns.latest('set')]).toEqual(['pco.edge 5.5', { 'line-timing': 0 }]);
      expect(notes.camera_stamp).toMatch('14 pixels');
      standIns.pulse();
      standIns.set({ 'driver-status': 0x80332028 });
      expect(await failureOf(camera.next(0))).toMatch(/frame 0: it was lost, as its transfer failed with 0x80332028/);
    });
  });

  it('leaves the first of two devices of one library working when the second fails to open', async () => {
    const camera = await connect('hamamatsu-dcam');
    expect(await failureOf(connect('hamamatsu-dcam'))).toMatch(
      /dcamdev_open failed with 0x80000101, busy; close other/,
    );
    expect([(await camera.arm(SETUP)).width, standIns.count('dcamapi_init')]).toEqual([64, 1]);
  });

  it('gives up on a library that does not return, and keeps its block until it does', async () => {
    const camera = await connect('hamamatsu-dcam', { timeout: 0.01 });
    await camera.arm(SETUP);
    standIns.set({ 'hang:dcambuf_lockframe': 1, pulses: 1 });
    expect(await failureOf(camera.next(0))).toMatch(/^device "unit": frame 0: timeout, its library has not returned/);
    expect(heapInUse()).toBeGreaterThanOrEqual(2 * 64 * 48);
    standIns.set({ 'hang:dcambuf_lockframe': 0 });
    await camera.close();
  });

  it('closes a device whose opening was stopped, once the library returns', async () => {
    standIns.set({ 'hang:dcamdev_open': 1 });
    const [stopper, heard] = [new AbortController(), standIns.hears('dcamdev_open')];
    const opening = failureOf(connect('hamamatsu-dcam', { opening: { signal: stopper.signal } }));
    await heard;
    stopper.abort(new Error('enough'));
    expect(await opening).toBe('enough');
    standIns.set({ 'hang:dcamdev_open': 0 });
    expect((await connect('hamamatsu-dcam')).identity).toBe('Hamamatsu C13440-20C');
  });

  daqContract('ni-daqmx', async () => ({
    daq: await connect('ni-daqmx'),
    truth: () => ({
      lines: standIns.latest('line'),
      volts: standIns.latest('volts'),
      pulses: standIns.log('pulse').flat(),
    }),
  }));

  describe('ni-daqmx', () => {
    const lower = (daq, ...lines) => daq.setLines(new Map(lines.map((line) => [line, false])));

    it('plays a task for each card or chassis, and starts them all before the trigger', async () => {
      const daq = await connect('ni-daqmx', { reserve: true });
      const lines = ['Dev1/ao0', 'cDAQ1Mod1/ao0', 'Dev2/ao0', '/Dev1/ao1', 'cDAQ1Mod2/ao0'];
      const analog = lines.map((line, index) => ({ ...LASER, line, volts: Float64Array.of(0, index) }));
      await daq.load({ ...SWEEP, analog });
      await daq.play();
      expect(standIns.latest('volts')).toEqual(
        Object.fromEntries(lines.map((line, index) => [line.replace(/^\//, ''), index])),
      );
      expect(standIns.log('set')).toEqual([['pulse', 'Dev1/ctr0', '0.001', '0.002']]);
      expect(['DAQmxStartTask', 'DAQmxTaskControl'].map(standIns.count)).toEqual([4, 4]);
    });

    it('says that the trigger may not be wired, and can play again', async () => {
      const daq = await connect('ni-daqmx', { timeout: 0.01 });
      await daq.load(SWEEP);
      standIns.set({ 'is-unwired': 1 });
      expect(await failureOf(daq.play())).toMatch(/-200560.*check that Dev1\/port0\/line6 is wired to \/Dev1\/PFI0/);
      standIns.set({ 'is-unwired': 0 });
      await daq.play();
      expect(standIns.log('pulse')).toHaveLength(1);
    });

    it('ends a sweep that is unloaded under it, without a warning', async () => {
      const warnings = [];
      const daq = await connect('ni-daqmx', { opening: { warn: (line) => warnings.push(line) } });
      await daq.load(ENDLESS);
      const heard = standIns.hears('DAQmxWaitUntilTaskDone');
      const playing = failureOf(daq.play());
      await heard;
      await daq.unload();
      await daq.setVolts([{ ...LASER, volts: 0 }]);
      expect([await playing, warnings]).toEqual([expect.stringContaining('unloaded before their end'), []]);
    });

    it('passes a warning on once, and goes on', async () => {
      const warnings = [];
      const daq = await connect('ni-daqmx', { opening: { warn: (line) => warnings.push(line) } });
      standIns.set({ DAQmxCfgSampClkTiming: 200015 });
      for (const _ of [1, 2]) await daq.load(SWEEP);
      expect(warnings).toEqual([
        `device "unit": DAQmxCfgSampClkTiming("Dev1/ao0, Dev1/ao4") warns with 200015 (NI's short words for 200015.)`,
      ]);
    });

    it('names a card or a line that is not there, and a voltage that it cannot give', async () => {
      const daq = await connect('ni-daqmx');
      expect(await failureOf(lower(daq, 'Dev9/port0/line0'))).toBe(
        'device "unit": setting lines: DAQmxCreateDOChan("Dev9/port0/line0") failed with -200220 ' +
          "(NI's words for -200220.); there is no such card; take the names of cards and lines from NI MAX",
      );
      expect(await failureOf(daq.setVolts([{ ...LASER, line: 'Dev1/ao77', volts: 0 }]))).toMatch(/ao77.*no such line/);
      expect(await failureOf(daq.setVolts([{ ...LASER, volts: 6 }]))).toMatch(/-200561.*min and max/);
      await lower(daq, SHUTTER);
      expect([standIns.latest('line'), standIns.latest('volts')]).toEqual([{ [SHUTTER]: 0 }, {}]);
    });

    it.each(['Dev1/port0/line0:7', 'Dev1/port0/line0,Dev1/port0/line2', 'Dev1/port0/line1\0x', 'Dev1/port0'])(
      'drives no line for the name %j',
      async (line) => {
        const daq = await connect('ni-daqmx');
        expect(await failureOf(lower(daq, ENABLE, line))).toMatch('is not the name of one line');
        expect(await failureOf(daq.setVolts([{ ...LASER, line, volts: 1 }]))).toMatch('is not the name of one line');
        expect([standIns.log('line'), standIns.log('volts')]).toEqual([[], []]);
      },
    );

    it("names each call that fails, with the library's words, and clears every task", async () => {
      const session = async () => {
        const daq = await connect('ni-daqmx', { reserve: true });
        await daq.load(SWEEP);
        await daq.play();
      };
      const messages = await failEachCall(-50103, session, /Clear|Stop/);
      expect(messages).toHaveLength(11);
      expect(messages.filter((message) => !/-50103 \(NI's words for -50103\.\); another task/.test(message))).toEqual(
        [],
      );
    });
  });

  selectorContract('zwo-efw', async () => ({
    selector: await connect('zwo-efw'),
    truth: () => ({ 0: 'first', 6: 'second' })[standIns.latest('slot').wheel ?? 0],
  }));

  describe('zwo-efw', () => {
    it('sets the direction only if the rig does', async () => {
      for (const unidirectional of [undefined, false, true])
        await (await connect('zwo-efw', { unidirectional })).close();
      expect(standIns.log('set').map(([, value]) => value)).toEqual(['0', '1']);
    });

    it('refuses a slot that the wheel lacks, and says when there is no wheel', async () => {
      expect(await failureOf(connect('zwo-efw', { positions: { Quad: 7 } }))).toMatch(/"Quad" is 7.*slots 0 to 6/);
      standIns.set({ wheels: 0 });
      expect(await failureOf(connect('zwo-efw'))).toMatch('finds no wheel; check its cable');
    });

    it('times out when it is jammed', async () => {
      standIns.set({ 'is-jammed': 1, counting: 0 });
      const wheel = await connect('zwo-efw', { moveTimeout: 0.01 });
      expect(await failureOf(wheel.select('second'))).toMatch(/turning to slot 6: timed out.*nothing blocks it/);
    });

    it('lets a move that was aborted end before it starts the next', async () => {
      const wheel = await connect('zwo-efw');
      standIns.set({ 'is-jammed': 1 });
      const [stopper, heard] = [new AbortController(), standIns.hears('EFWGetPosition')];
      const turning = failureOf(wheel.select('second', stopper.signal));
      await heard;
      stopper.abort(new Error('enough'));
      expect(await turning).toBe('enough');
      standIns.set({ 'is-jammed': 0 });
      await wheel.select('first');
      expect(standIns.log('slot').map(([, slot]) => slot)).toEqual(['6', '0']);
    });

    it('names each call that fails when it is unplugged', async () => {
      const session = async () => (await connect('zwo-efw', { unidirectional: true })).select('second');
      const messages = await failEachCall(4, session, /Close|GetNum/);
      expect(messages.filter((message) => message.includes('4, unplugged; check its cable'))).toHaveLength(6);
    });
  });
});
