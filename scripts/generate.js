import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generatedFiles } from '../build/ui/generated.js';
import { root } from './sources.js';

for (const [path, content] of Object.entries(await generatedFiles())) writeFileSync(join(root, path), content);
