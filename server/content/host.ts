import { createRequire } from 'node:module';
import type { Core } from '@strapi/strapi';

export function currentStrapi(): Core.Strapi {
  const { strapi } = globalThis as { strapi?: Core.Strapi };
  if (!strapi) throw new Error('Strapi is not running. Use Ripple from bootstrap() on.');
  return strapi;
}

interface Utils {
  contentTypes: { isPrivateAttribute(schema: object, name: string): boolean };
  isOperator(key: string): boolean;
}

/**
 * Strapi's own `@strapi/utils`. Were it a dependency or a peer, npm could put a newer one at the top
 * of the app, and give each of Strapi's packages a copy whose errors the others do not know.
 */
export function hostUtils(): Utils {
  return createRequire(require.resolve('@strapi/strapi/package.json'))('@strapi/utils') as Utils;
}

type ErrorClass = new (message: string, details: object) => Error;

/**
 * The class that the running Strapi answers with 400. An app can hold several copies of
 * `@strapi/utils`, and any other copy's is a 500, so this takes it from an error of Strapi's own.
 */
export async function hostValidationError(strapi: Core.Strapi): Promise<ErrorClass> {
  const validator = strapi.entityValidator as {
    validateEntityCreation(model: unknown, data: unknown): Promise<unknown>;
  };
  const error = await validator
    .validateEntityCreation({ info: {} }, null)
    .catch((thrown: unknown) => thrown);
  return (error as object).constructor as ErrorClass;
}
