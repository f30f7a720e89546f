import { describe } from '@jest/globals';
import { pythonWith, runPython } from './python.js';

/** A suite that needs something the machine may lack. It is then skipped, and says why. */
export function describeIf(isPresent: unknown, needs: string, name: string, suite: () => void) {
  if (isPresent) return describe(name, suite);
  process.stderr.write(`Skipping "${name}": it needs ${needs}.\n`);
  describe.skip(`${name} (needs ${needs})`, suite);
}

/** A suite that compares with Python packages. `python(script, ...args)` gives what the script prints as JSON. */
export function describeWithPython(
  name: string,
  modules: string[],
  suite: (python: (script: string, ...args: string[]) => unknown) => void,
) {
  const python = pythonWith(...modules);
  describeIf(python, `Python with ${modules.join(', ')}`, name, () =>
    suite((script, ...args) => runPython(python as string, script, ...args)),
  );
}
