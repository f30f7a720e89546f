import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const LAYERS = ['engine', 'hardware', 'nodes', 'ui'];
const UNUSED = ['error', { varsIgnorePattern: '^_', argsIgnorePattern: '^_' }];

/** Refuses static and dynamic imports whose path matches one of the patterns. */
function forbidImports(files, ...patterns) {
  const rules = patterns.map(([pattern, message]) => ({
    selector: `:matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration)[source.value=/${pattern.replaceAll('/', '\\x2F')}/]`,
    message,
  }));
  return { files, rules: { 'no-restricted-syntax': ['error', ...rules] } };
}

const upwards = (layer) => [
  `^([.][.]/)+(${[...LAYERS.slice(LAYERS.indexOf(layer) + 1), 'test'].join('|')})/`,
  'Imports run one way: ui → nodes → hardware → engine.',
];

export default defineConfig(
  globalIgnores(['dist', 'build', 'out', '**/*.wasm.ts']),
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.{ts,tsx}'],
    extends: [ts.configs.recommended],
    rules: { '@typescript-eslint/no-unused-vars': UNUSED },
  },
  {
    files: LAYERS.map((layer) => `${layer}/**/*.{ts,tsx}`),
    ignores: ['**/*.as.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      // In a scope with `using`, a promise that is not awaited outlives the buffers it reads.
      '@typescript-eslint/return-await': ['error', 'error-handling-correctness-only'],
      '@typescript-eslint/no-unused-vars': UNUSED,
    },
  },
  ...LAYERS.map((layer) => forbidImports([`${layer}/**/*.{ts,tsx}`], upwards(layer))),
  forbidImports(['nodes/*/*.ts'], upwards('nodes'), [
    '^[.][.]/[^.]',
    'A family does not import its sibling: move what they share to the engine.',
  ]),
);
