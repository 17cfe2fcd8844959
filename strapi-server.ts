import { config } from './server/plugin/config';
import { destroy, register } from './server/plugin/lifecycle';
import { createService } from './server/plugin/service';

export = { config, register, destroy, services: { ripple: createService } };
