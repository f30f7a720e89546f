import { listAdapters } from '../../engine/gpu/adapters.js';
import { describeIf } from './suites.js';

const [adapter] = await listAdapters().catch(() => []);

/** A suite that runs shaders on the software adapter, to which jest.config.js points. */
export const describeWithGpu = (name: string, suite: () => void) =>
  describeIf(adapter?.software, "a software GPU adapter: Debian's chromium and libvulkan1", name, suite);
