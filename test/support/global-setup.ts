import { buildCore } from '../../build/build-core.js';

/** Tests run the built command and worker, so they are rebuilt from the source first. */
export default buildCore;
