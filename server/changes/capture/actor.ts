import type { Core } from '@strapi/strapi';
import type { Actor } from '../events';

interface Auth {
  strategy?: { name?: string };
  credentials?: {
    id?: number | string;
    documentId?: string;
    name?: string;
    username?: string;
    firstname?: string;
    lastname?: string;
  } | null;
}

/** Who is logged in to the running request. Credentials hold secrets, so little is copied. */
export function requestActor(strapi: Core.Strapi): Actor | null {
  const auth = strapi.requestContext.get()?.state.auth as Auth | undefined;
  if (auth?.credentials?.id === undefined) return null;
  const { id, documentId, name, username, firstname, lastname } = auth.credentials;
  const fullName = [firstname, lastname].filter(Boolean).join(' ');
  return {
    type: typeOf(auth.strategy?.name ?? ''),
    id,
    documentId: documentId ?? null,
    name: [username, name, fullName].find(Boolean) ?? null,
  };
}

function typeOf(strategy: string): Actor['type'] {
  if (strategy === 'admin') return 'admin';
  return strategy.endsWith('token') ? 'token' : 'user';
}
