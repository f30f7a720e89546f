import type { AnswerOf, ArgumentOf, CallName } from '../../protocol/index.js';
import { type MicroscopeStatus, type Optics, type RigFacts, STOPPED } from '../../protocol/microscope.js';
import type { Connection } from '../connection/connection.js';
import { attempt, notify, sentence } from '../controls/notices.js';
import { Store, useStore } from '../state/store.js';

/** The microscope as the server last told of it. */
export class Panel extends Store {
  /** Unset while there is no connection, as nothing is known then. */
  status?: MicroscopeStatus;

  constructor(readonly connection: Connection) {
    super();
    const follow = (status: MicroscopeStatus | undefined): void => {
      const known = this.status?.warnings ?? status?.warnings ?? [];
      for (const warning of status?.warnings ?? []) if (!known.includes(warning)) notify(sentence(warning), 'error');
      this.status = status;
      this.changed();
    };
    const ask = (): void => void connection.call('microscope.status').then(follow, () => {});
    connection.on('microscope.status', follow);
    connection.on('state', (state) => (state === 'open' ? ask() : follow(undefined)));
    ask();
  }

  /** Asks the server, and shows why if it refuses. What STOP cuts short needs no word. Gives nothing in either case. */
  async send<Name extends CallName>(
    name: Name,
    argument?: ArgumentOf<Name>,
  ): Promise<{ answer: AnswerOf<Name> } | undefined> {
    const call = this.connection.call.bind(this.connection) as (
      name: Name,
      argument: unknown,
    ) => Promise<AnswerOf<Name>>;
    try {
      return { answer: await call(name, argument) };
    } catch (error) {
      if ((error as Error).message !== STOPPED) attempt(() => Promise.reject(error as Error));
      return undefined;
    }
  }

  /** The same, where nothing waits for the answer. */
  tell<Name extends CallName>(name: Name, argument?: ArgumentOf<Name>): void {
    void this.send(name, argument);
  }
}

const panels = new WeakMap<Connection, Panel>();

/** The one panel of the page, which the top bar and the view share. */
export function usePanel(connection: Connection): Panel {
  if (!panels.has(connection)) panels.set(connection, new Panel(connection));
  return useStore(panels.get(connection) as Panel);
}

/** What every part of the view is given. */
export interface PartProps {
  readonly panel: Panel;
  readonly status: MicroscopeStatus;
  readonly rig: RigFacts;
  readonly optics: Optics;
  /** The microscope is not armed, or something other than the live view has it. */
  readonly isLocked: boolean;
}
