import { afterAll, afterEach, beforeAll, describe } from '@jest/globals';
import type { Browser, BrowserContextOptions } from 'playwright-core';
import { CHROMIUM, launchBrowser, openPage } from './browser.js';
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

/** A suite that drives Chromium. `open(address)` gives a page in a fresh profile, which is closed after the test. */
export function describeWithBrowser(
  name: string,
  suite: (open: (address: string, options?: BrowserContextOptions) => ReturnType<typeof openPage>) => void,
) {
  describeIf(CHROMIUM, 'chromium on the PATH or in SCOPEFLOW_CHROMIUM', name, () => {
    let browser: Browser;
    beforeAll(async () => void (browser = await launchBrowser()));
    afterEach(() => Promise.all(browser.contexts().map((context) => context.close())));
    afterAll(() => browser.close());
    suite((address, options) => openPage(browser, address, options));
  });
}
