/** The core has no typings. The package's main entry has, but registers demo nodes that compile code. */
declare module 'litegraph.js/build/litegraph.core.js' {
  export * from 'litegraph.js';
}
