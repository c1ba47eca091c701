import js from '@eslint/js';
import reactHooks from 'eslint-plugin-react-hooks';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const TESTS = ['**/*.test.{ts,tsx}', 'test/**'];

/** Packages that only one part of the source may load. */
const PACKAGE_OWNERS = { v86: 'core/pc', serialport: 'core/lines', koffi: 'core/lines', electron: 'electron' };

/** What each part may import besides itself. Types alone may come from anywhere. */
const LAYERS = {
  'core/base': [],
  'core/screen': ['base'],
  'core/channel': ['base'],
  'core/fas': ['base', 'channel'],
  'core/uart': ['base', 'channel'],
  'core/node': ['base'],
  'core/lines': ['base', 'node'],
  'core/pc': ['base', 'node', 'screen'],
  'core/dos': ['base', 'node', 'pc', 'uart'],
  'core/machine': ['base', 'node', 'screen', 'channel', 'fas', 'uart', 'pc', 'dos'],
  'core/workbench': ['base', 'node', 'screen', 'channel', 'fas', 'uart', 'lines', 'machine'],
  'core/cli': ['base', 'node', 'screen', 'fas', 'lines', 'machine', 'workbench'],
  electron: ['base', 'node', 'workbench'],
  renderer: ['base', 'screen', 'workbench'],
};
const CORE_FOLDERS = Object.keys(LAYERS).flatMap((layer) => /^core\/(.*)/.exec(layer)?.[1] ?? []);

const layerRules = Object.entries(LAYERS).map(([layer, allowed]) => {
  const barred = CORE_FOLDERS.filter((folder) => !allowed.includes(folder) && `core/${folder}` !== layer);
  const prefix = layer.startsWith('core/') ? '' : 'core/';
  const patterns = [
    { regex: `^(\\.\\./)+${prefix}(${barred.join('|')})/`, message: `${layer} may import: ${allowed.join(', ')}.` },
    ...Object.entries(PACKAGE_OWNERS)
      .filter(([, owner]) => owner !== layer)
      .map(([name, owner]) => ({ regex: `^${name}(/|$)`, message: `Only ${owner} may load ${name}.` })),
  ].map((pattern) => ({ ...pattern, allowTypeImports: true }));
  return { files: [`${layer}/**`], ignores: TESTS, rules: { 'no-restricted-imports': ['error', { patterns }] } };
});

export default defineConfig(
  { ignores: ['dist', 'release'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.{ts,tsx}'],
    extends: [tseslint.configs.strict],
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] },
  },
  {
    files: ['**/*.{ts,tsx}'],
    ignores: TESTS,
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  // A DOS function that never has to wait is still a generator, since it shares a table with those that do.
  { files: ['core/dos/**'], rules: { 'require-yield': 'off' } },
  { files: TESTS, rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },
  {
    files: ['renderer/**'],
    plugins: { 'react-hooks': reactHooks },
    rules: { 'react-hooks/rules-of-hooks': 'error', 'react-hooks/exhaustive-deps': 'error' },
  },
  layerRules,
);
