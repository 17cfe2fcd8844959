const { execFileSync } = require('node:child_process');
const path = require('node:path');
const vm = require('node:vm');
const { buildSync } = require('esbuild');

const root = path.resolve(__dirname, '../..');

function bundle(contents) {
  const stdin = { contents, resolveDir: root };
  return buildSync({ stdin, bundle: true, minify: true, write: false, platform: 'browser' })
    .outputFiles[0].text;
}

const PROGRAM = `
  import * as v from 'strapi-plugin-ripple/validate';
  const film = v.object({ title: v.pipe(v.string(), v.minLength(1)), year: v.number() });
  globalThis.answer = [v.parse(film, { title: 'a', year: 1, x: 1 }), v.safeParse(film, { title: '' }).issues.map((issue) => issue.code)];`;

test.each([true, false])(
  'a browser bundle runs without Node, with code generation allowed: %s',
  (strings) => {
    const page = vm.createContext({}, { codeGeneration: { strings } });
    vm.runInContext(bundle(PROGRAM), page);
    expect(JSON.stringify(page.answer)).toBe('[{"title":"a","year":1},["min_length","required"]]');
  },
);

test('a bundle holds only what is used', () => {
  const code = bundle(PROGRAM);
  expect(code).toContain('min_length');
  expect(code).not.toMatch(/ambiguous_date|multiple_of|email address|intersection/);
  expect(code.length).toBeLessThan(12_000);
});

test('loading the validators loads no other package', () => {
  const script = `require('strapi-plugin-ripple/validate'); console.log(Object.keys(require.cache).filter((file) => !file.startsWith(process.argv[1])))`;
  const output = execFileSync(
    process.execPath,
    ['-e', script, path.join(root, 'dist/server/validate')],
    { cwd: root, encoding: 'utf8' },
  );
  expect(output.trim()).toBe('[]');
});
