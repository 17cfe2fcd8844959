import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import reactHooks from 'eslint-plugin-react-hooks';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// A folder of server/ may import only those after it.
const LAYERS = [
  'cli',
  'extract',
  'plugin',
  'indexes',
  'rules',
  'changes',
  'journal',
  'content',
  'store',
  'validate',
];

const upwardImports = LAYERS.map((layer, index) => ({
  target: `./server/${layer}`,
  from: ['./server/index.ts', ...LAYERS.slice(0, index).map((above) => `./server/${above}`)],
  message: `Layers import downwards only: ${LAYERS.join(' > ')}.`,
}));

const forbid = (group, message) => ({
  'no-restricted-imports': ['error', { patterns: [{ group, message }] }],
});

export default defineConfig(
  globalIgnores(['**/dist', 'playground/.strapi', 'playground/.tmp']),
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  {
    files: ['**/*.{ts,tsx}'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: {
      parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname },
    },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts', '.tsx'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts', '.tsx'] },
      'import-x/resolver-next': [
        createNodeResolver({ extensions: ['.ts', '.tsx', '.js', '.json'] }),
      ],
    },
    rules: {
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': [
        'error',
        { basePath: import.meta.dirname, zones: upwardImports },
      ],
    },
  },
  {
    files: ['admin/**'],
    languageOptions: { globals: globals.browser },
    plugins: { 'react-hooks': reactHooks },
    rules: {
      'react-hooks/rules-of-hooks': 'error',
      'react-hooks/exhaustive-deps': 'error',
      ...forbid(
        ['**/server/**', '!**/server/plugin', '!**/server/plugin/admin', '!**/responses'],
        'The admin panel takes only the types of responses.',
      ),
    },
  },
  {
    files: ['server/**'],
    rules: forbid(['@strapi/utils'], 'Take it from hostUtils(), which says why.'),
  },
  { files: ['server/store/**'], rules: forbid(['@strapi/*'], 'The store works without Strapi.') },
  {
    files: ['server/validate/**'],
    rules: {
      ...forbid(['@strapi/*'], 'Validation works without Strapi.'),
      'import-x/no-nodejs-modules': 'error',
    },
  },
  {
    files: ['playground/**'],
    rules: forbid(['**/server/**', '**/dist/**'], 'The playground uses public entry points only.'),
  },
  {
    files: ['test/**'],
    languageOptions: { globals: { ...globals.jest, strapi: 'readonly' } },
  },
  {
    // Type tests, which a Jest test compiles.
    files: ['test/**/*.ts'],
    extends: [tseslint.configs.disableTypeChecked],
    rules: { '@typescript-eslint/no-unused-expressions': 'off' },
  },
);
