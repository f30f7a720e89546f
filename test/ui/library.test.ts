import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from '@jest/globals';
import { folderWith, ROOT } from '../support/folders.js';

it('runs the example of the manual against the built package', () => {
  const blocks = (language) =>
    [
      ...readFileSync(join(ROOT, 'docs/library.md'), 'utf8').matchAll(
        new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'),
      ),
    ].map(([, code]) => code);
  const folder = folderWith({ 'gamma.yaml': blocks('yaml')[0] });
  // Within the project's folder the package can import itself by name.
  const script = `process.chdir(${JSON.stringify(folder)});\n${blocks('js')[0]}`;
  const { stdout, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', script], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  expect([stdout, stderr]).toEqual(['true 20\n', '']);
});
