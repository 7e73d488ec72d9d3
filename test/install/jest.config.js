import { jestConfig } from '../tiers.js';

export default jestConfig(['install'], 420_000);
