declare const SCOPEFLOW_BUILD: string | undefined;

/** The version and a hash of the source, set by the build. Part of every fingerprint. */
export const BUILD = typeof SCOPEFLOW_BUILD === 'string' ? SCOPEFLOW_BUILD : '0.0.0+source';
export const VERSION = BUILD.split('+')[0];
