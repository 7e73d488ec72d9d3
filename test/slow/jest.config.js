import { jestConfig } from '../tiers.js';

export default jestConfig(['slow']);
