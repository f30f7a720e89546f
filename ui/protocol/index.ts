/** What the editor's page and its server say to each other. A new subject is a file here, and a name in each list. */
import type { FileCalls, FileEvents } from './files.js';
import type { GraphCalls } from './graphs.js';
import type { MicroscopeCalls, MicroscopeEvents } from './microscope.js';
import type { PlanCalls } from './plans.js';
import type { PreviewCalls, PreviewEvents } from './previews.js';
import type { RunCalls, RunEvents } from './runs.js';

/** What the page can ask, each as a function from its argument to its answer. */
export type Calls = FileCalls & GraphCalls & PreviewCalls & RunCalls & MicroscopeCalls & PlanCalls;

/** What the server tells unasked. */
export type Events = FileEvents & PreviewEvents & RunEvents & MicroscopeEvents;

export type CallName = keyof Calls;
export type ArgumentOf<Name extends CallName> = Parameters<Calls[Name]>[0];
export type AnswerOf<Name extends CallName> = ReturnType<Calls[Name]>;
