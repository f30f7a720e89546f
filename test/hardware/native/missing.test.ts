import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { CLI } from '../../support/cli.js';
import { folderWith, ROOT } from '../../support/folders.js';
import { describeWithStandIns, NATIVE_DRIVERS } from '../../support/stand-ins.js';
import { describeIf } from '../../support/suites.js';
import { failureOf, open } from '../serial/open.js';

describe('where no native module loads', () => {
  const scopeflow = (...words: string[]) =>
    spawnSync(process.execPath, [CLI, ...words], {
      cwd: folderWith({ 'rig.yaml': 'scopeflowRig: 1\ndevices:\n  daq: { driver: ni-daqmx }\n' }),
      env: { ...process.env, NODE_OPTIONS: '--no-addons' },
      encoding: 'utf8',
    });

  it('still validates a rig of vendors’ libraries', () => {
    expect(scopeflow('validate', join(ROOT, 'graphs/rigs/benchtop.yaml'))).toMatchObject({ status: 0, stderr: '' });
  });

  it('gives the remedy on connecting', () => {
    const { status, stdout } = scopeflow('devices', '--rig', 'rig.yaml', '--json');
    expect(status).toBe(1);
    expect(JSON.parse(stdout).devices[0].error).toMatch(
      /device "daq": opening: this driver needs the package "koffi".*; run "npm install --include=optional"/,
    );
  });
});

describeWithStandIns("without the vendor's library", () => {
  it.each(NATIVE_DRIVERS)('%s says what to install', async (driver) => {
    const library = join(folderWith(), 'absent.so');
    expect(await failureOf(open(driver, { library }))).toMatch(
      /^device "unit": opening: cannot load the library ".*absent\.so" \(.+\); install .+, or give the path/,
    );
  });

  describeIf(process.platform === 'linux', 'Linux', 'but with another in its place', () => {
    it('names the function that it lacks', async () => {
      expect(await failureOf(open('ni-daqmx', { library: 'libm.so.6' }))).toMatch(
        'the library "libm.so.6" has no function DAQmxCreateTask; check "library"',
      );
    });
  });
});
