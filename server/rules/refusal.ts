import type { Core } from '@strapi/strapi';
import { hostValidationError } from '../content/host';
import type { Issue } from '../validate';

/** The error that Strapi answers with 400, and whose paths the admin form shows on the fields. */
export async function toStrapiError(strapi: Core.Strapi, issues: readonly Issue[]): Promise<Error> {
  const ValidationError = await hostValidationError(strapi);
  const errors = issues.map(({ path, message, code }) => ({
    path,
    message,
    name: 'ValidationError',
    code,
  }));
  const message =
    errors.length === 1 && errors[0] ? errors[0].message : `${errors.length} errors occurred`;
  return new ValidationError(message, { errors });
}
