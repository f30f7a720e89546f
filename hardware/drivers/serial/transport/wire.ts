/** An open serial port or socket. Bytes travel as Latin-1 text, a character each. */
export interface Wire {
  write(bytes: string): Promise<void>;
  /** Never fails. */
  close(): Promise<void>;
}

export interface WireListener {
  received(bytes: string): void;
  /** May be called several times, and on closing. */
  lost(): void;
}

/** Where a wire goes. */
export interface Address {
  /** For messages: `COM5`, `10.0.0.2:23`. */
  readonly name: string;
  /** The same for all names of one port. */
  readonly key: string;
  /** What devices must agree on to share it: `9600 8N1`. */
  readonly line: string;
  /** What to look at when nothing sensible comes back. */
  readonly suspects: string;
  /** Fails with a `ScopeflowError` that gives the remedy. */
  open(listener: WireListener): Promise<Wire>;
}
