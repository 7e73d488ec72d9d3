import { jestConfig } from '../tiers.js';

export default jestConfig(['full'], 1_200_000);
