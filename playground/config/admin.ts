import type { Core } from '@strapi/strapi';

export default ({ env }: Core.Config.Shared.ConfigParams): object => ({
  auth: { secret: env('ADMIN_JWT_SECRET') },
  apiToken: { salt: env('API_TOKEN_SALT') },
  transfer: { token: { salt: env('TRANSFER_TOKEN_SALT') } },
  secrets: { encryptionKey: env('ENCRYPTION_KEY') },
  autoOpen: false,
  ai: { enabled: false },
  flags: { nps: false, promoteEE: false },
});
