import type { GpuMode } from '../../engine/gpu/accelerator.js';
import type { AnswerOf, ArgumentOf, CallName, Events } from '../protocol/index.js';

export interface EditorOptions {
  /** The folders that may be read and written. The first is the working folder. */
  readonly folders: readonly string[];
  readonly graph?: string;
  readonly rig?: string;
  readonly allowPlugins?: boolean;
  readonly threads?: number;
  readonly memory?: number;
  /** For runs. Previews use the CPU. */
  readonly gpu?: GpuMode;
}

/** One connected browser tab. */
export interface Page {
  /** Aborted when it leaves. */
  readonly signal: AbortSignal;
  /** Bytes that are not yet sent. A live view drops frames while there are any. */
  readonly backlog: number;
  tell<Name extends keyof Events>(event: Name, data: Events[Name]): void;
}

export interface Caller {
  readonly page: Page;
  /** Aborted when the page cancels the call, or leaves. */
  readonly signal: AbortSignal;
}

export type Handlers = {
  readonly [Name in CallName]?: (
    argument: ArgumentOf<Name>,
    caller: Caller,
  ) => AnswerOf<Name> | Promise<AnswerOf<Name>>;
};

/** A part of the server. Each is listed in `services.ts`. */
export interface Service {
  readonly handlers: Handlers;
  onJoin?(page: Page): void;
  /** The last page has closed, or has stopped answering. */
  onLastLeft?(): void | Promise<void>;
  close?(): void | Promise<void>;
}

/** Tells every connected page. */
export type Broadcast = Page['tell'];
