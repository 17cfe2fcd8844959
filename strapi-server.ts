import { config } from './server/plugin/config';
import { bootstrap, destroy, register } from './server/plugin/lifecycle';
import { createService } from './server/plugin/service';

export = { config, register, bootstrap, destroy, services: { ripple: createService } };
