import { jestConfig } from '../tiers.js';

export default jestConfig(['faults']);
