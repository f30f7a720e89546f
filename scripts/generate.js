import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generatedFiles } from '../build/ui/generated.js';
import { pastPromises, presentPromises, PROMISES } from '../build/test/support/promises.js';
import { root } from './sources.js';

for (const [path, content] of Object.entries(await generatedFiles())) writeFileSync(join(root, path), content);

// Promises are only ever added. A line that no longer holds stays, and fails its test.
const promises = new Set([...pastPromises(), ...(await presentPromises())]);
writeFileSync(PROMISES, `${[...promises].sort().join('\n')}\n`);
