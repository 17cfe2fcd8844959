import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';

/** `require` first, because test runners and loaders that hook it may not support `import()`. */
export async function loadModule(file: string): Promise<unknown> {
  try {
    return createRequire(file)(file);
  } catch (error) {
    const { code = '', name } = Object(error) as { code?: string; name?: string };
    if (!code.startsWith('ERR_REQUIRE_') && name !== 'SyntaxError') throw error;
    return import(pathToFileURL(file).href);
  }
}
