import { watchGraph } from '../../engine/run/watch.js';
import type { PerformFlags, Runner } from './perform.js';
import { say } from './report.js';
import { printSummary } from './summary.js';

/** Watches, and prints each round as it ends. */
export const watching =
  ({ json, settle }: PerformFlags): Runner =>
  (graph, options, clear) =>
    watchGraph(graph, {
      ...options,
      settle,
      onStart: () => say('watching for finished files; Ctrl+C ends it'),
      onWaiting: (reason) => say(`waiting: ${reason}`),
      onRound: (news) => {
        clear();
        if (!json) printSummary(news);
        for (const { message } of news.errors) say(`warning: ${message} (it is tried again when its files change)`);
      },
    });
