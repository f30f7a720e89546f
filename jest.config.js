import { existsSync } from 'node:fs';

// No test may be served from the user's cache, or from another test's.
process.env.SCOPEFLOW_CACHE = 'off';

// The GPU of the tests is Chromium's software adapter. Only from here does a variable reach native code.
const SWIFTSHADER = '/usr/lib/chromium/vk_swiftshader_icd.json';
if (existsSync(SWIFTSHADER)) process.env.VK_ICD_FILENAMES ??= SWIFTSHADER;

export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  extensionsToTreatAsEsm: ['.ts', '.tsx'],
  transform: { '\\.tsx?$': '<rootDir>/scripts/jest-transform.js' },
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': ['$1.ts', '$1.tsx', '$1.js'] },
  setupFilesAfterEnv: ['<rootDir>/test/support/setup.ts'],
  reporters: ['default', '<rootDir>/scripts/jest-no-skips.js'],
  maxWorkers: '100%',
  testTimeout: 120_000,
};
