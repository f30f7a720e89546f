import { defineDriver } from '../../devices/driver.js';
import { ASI_HELP, asiAxes, openAsi } from './asi.js';
import { motion } from '../timing.js';
import { baudRate, port } from './settings.js';

export default defineDriver({
  name: 'asi-ms2000',
  kind: 'stage',
  summary: 'ASI MS-2000 motion controllers.',
  help: ASI_HELP,
  settings: { port, baudRate: baudRate(9600, 'As its switches say: 9600, 19200, 28800 or 115200'), ...motion(120) },
  check: (_, share) => void asiAxes(share),
  open: (settings, opening) => openAsi('asi-ms2000', settings, opening),
});
