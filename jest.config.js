import { jestConfig } from './test/tiers.js';

// `npm test -- test/cli` runs what it names, also from the tiers that are too slow for `npm test`.
const namesPath = process.argv.slice(2).some((argument) => /^(\.\/)?test\//.test(argument));

export default jestConfig(namesPath ? ['fast', 'slow', 'interop', 'faults'] : ['fast']);
