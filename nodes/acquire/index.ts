import { stacks } from './stacks.js';

export default [stacks];
