const { randomBytes } = require('node:crypto');
const path = require('node:path');

const POSTGRES_URL =
  process.env.RIPPLE_POSTGRES_URL ?? 'postgres://postgres@127.0.0.1:5432/postgres';
const MARIADB_URL = process.env.RIPPLE_MARIADB_URL ?? 'mysql://root@127.0.0.1:3306';

function settingsOf(address) {
  const url = new URL(address);
  return {
    host: url.hostname,
    port: Number(url.port) || undefined,
    user: decodeURIComponent(url.username),
    password: decodeURIComponent(url.password),
    database: url.pathname.slice(1) || undefined,
  };
}

async function runOnPostgres(settings, sql) {
  const { Client } = require('pg');
  const client = new Client({ ...settings, connectionTimeoutMillis: 5000 });
  await client.connect().catch(unreachable('PostgreSQL', settings, 'RIPPLE_POSTGRES_URL'));
  await client.query(sql).finally(() => client.end());
}

async function runOnMariadb(settings, sql) {
  const client = await require('mysql2/promise')
    .createConnection(settings)
    .catch(unreachable('MariaDB', settings, 'RIPPLE_MARIADB_URL'));
  await client.query(sql).finally(() => client.end());
}

function unreachable(server, { host, port }, variable) {
  return (error) => {
    throw new Error(
      `Cannot reach ${server} at ${host}:${port} (${error.message}). Set ${variable}.`,
    );
  };
}

async function createPostgres(database, schema) {
  const server = settingsOf(POSTGRES_URL);
  await runOnPostgres(server, `create database ${database}`);
  if (schema) await runOnPostgres({ ...server, database }, `create schema "${schema}"`);
  return {
    config: { client: 'postgres', connection: { ...server, database, schema } },
    drop: () => runOnPostgres(server, `drop database ${database} with (force)`),
  };
}

async function createMariadb(database) {
  const server = settingsOf(MARIADB_URL);
  await runOnMariadb(server, `create database ${database} character set utf8mb4`);
  return {
    config: { client: 'mysql', connection: { ...server, database } },
    drop: () => runOnMariadb(server, `drop database ${database}`),
  };
}

/** A new, empty database: its Knex configuration, and a function that drops it. */
async function createDatabase(kind, directory) {
  const name = `ripple_test_${randomBytes(6).toString('hex')}`;
  if (kind === 'postgres') return createPostgres(name);
  if (kind === 'postgres-schema') return createPostgres(name, 'content');
  if (kind === 'mariadb') return createMariadb(name);
  if (kind !== 'sqlite') throw new Error(`Unknown database "${kind}".`);
  const connection = { filename: path.join(directory, 'data.db') };
  return { config: { client: 'sqlite', connection, useNullAsDefault: true }, drop: async () => {} };
}

module.exports = { createDatabase };
