import base from '../../jest.config.js';

export default {
  ...base,
  rootDir: '../..',
  roots: ['<rootDir>/test/full'],
  testPathIgnorePatterns: [],
  testTimeout: 600_000,
};
