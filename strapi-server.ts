import { config } from './server/plugin/config';
import { bootstrap, destroy, register } from './server/plugin/lifecycle';
import { createService } from './server/plugin/service';

/** For Strapi alone, and so of no particular type. */
const plugin: object = {
  config,
  register,
  bootstrap,
  destroy,
  services: { ripple: createService },
};

export = plugin;
