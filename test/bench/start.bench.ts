import { folderWith } from '../support/folders.js';
import { ours, race } from './race.js';

race(
  'Starting',
  folderWith(),
  {
    'node -e 0': [process.execPath, '-e', '0'],
    'scopeflow --version': ours('--version'),
    'scopeflow validate preprocess': ours('validate', 'preprocess'),
  },
  10,
);
