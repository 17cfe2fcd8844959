import type { StrapiTheme } from '@strapi/design-system';

declare module 'styled-components' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- this is how a theme is declared
  export interface DefaultTheme extends StrapiTheme {}
}
