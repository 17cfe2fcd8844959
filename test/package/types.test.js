const path = require('node:path');
const ts = require('typescript');

// Strapi's app templates resolve modules the old way, which knows nothing of `exports`.
test.each(['node16', 'node10'])(
  'the inferred types are right, with %s resolution',
  (moduleResolution) => {
    const module = moduleResolution === 'node16' ? 'node16' : 'commonjs';
    const given = {
      strict: true,
      target: 'es2022',
      types: [],
      skipLibCheck: true,
      esModuleInterop: true,
      module,
      moduleResolution,
    };
    const { options } = ts.convertCompilerOptionsFromJson(given, __dirname);
    const files = ['validate', 'store', 'indexes'].map((part) =>
      path.join(__dirname, '..', part, 'types.ts'),
    );
    const program = ts.createProgram(files, options);
    expect(
      ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), ts.createCompilerHost(options)),
    ).toBe('');
  },
);
