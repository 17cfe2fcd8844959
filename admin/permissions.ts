import { useRBAC } from '@strapi/strapi/admin';

const permission = (name: string): { action: string; subject: null }[] => [
  { action: `plugin::ripple.${name}`, subject: null },
];

export const PERMISSIONS = {
  read: permission('read'),
  operate: permission('operate'),
  settings: permission('settings'),
};

export function useMay(name: keyof typeof PERMISSIONS): boolean {
  return Object.values(useRBAC(PERMISSIONS[name]).allowedActions).includes(true);
}
