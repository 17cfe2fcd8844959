import path from 'node:path';
import type { Core } from '@strapi/strapi';

export default ({ env }: Core.Config.Shared.ConfigParams): object => ({
  connection: {
    client: 'sqlite',
    connection: {
      filename: path.resolve(__dirname, '../..', env('DATABASE_FILENAME', '.tmp/data.db')),
    },
    useNullAsDefault: true,
  },
});
