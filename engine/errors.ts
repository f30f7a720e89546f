import { displayPath } from './text/paths.js';

/** Something the user can mend. The reason says the cause and the remedy; the engine adds the node and the file. */
export class ScopeflowError extends Error {
  override readonly name: string = 'ScopeflowError';
  /** The id of the node that failed. */
  node?: string;
  file?: string;

  constructor(
    readonly reason: string,
    options: { file?: string; cause?: unknown } = {},
  ) {
    super(reason, { cause: options.cause });
    this.locate({ file: options.file });
  }

  /** Fills in what is not yet known of where this happened. The innermost caller wins. */
  locate({ node, file }: { node?: string; file?: string }): this {
    this.node ??= node;
    this.file ??= file;
    const place = [this.node && `node "${this.node}"`, this.file && displayPath(this.file)];
    this.message = [...place.filter(Boolean), this.reason].join(': ');
    return this;
  }
}

/** A mistake at a place in a graph file. Lines and columns count from 1. */
export interface Problem {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly message: string;
}

/** An invalid graph, with everything that is wrong in it. */
export class GraphError extends Error {
  override readonly name = 'GraphError';

  constructor(readonly problems: readonly Problem[]) {
    super(
      problems
        .map(({ file, line, column, message }) => `${displayPath(file)}:${line}:${column}: ${message}`)
        .join('\n'),
    );
  }
}

/** A wrong flag, option or parameter value from the caller. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

/** The `code` of a system error. `instanceof` cannot tell one, as it may come from another realm. */
export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code;
  return typeof code === 'string' ? code : undefined;
}

export function messageOf(error: unknown): string {
  const message = (error as { message?: unknown } | null)?.message;
  return typeof message === 'string' ? message : String(error);
}

const SYSTEM_REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder; check the path',
  EACCES: 'permission denied; check its permissions, or choose another place',
  EPERM: 'not permitted; check its permissions and that no other program has it open',
  EBUSY: 'another program has it open; close it there',
  EROFS: 'the disk is read-only; choose another place',
  ENOSPC: 'the disk is full; free some space, or write to another disk',
  EDQUOT: 'the disk quota is used up; free some space, or write to another disk',
  EFBIG: 'the file would be larger than this disk or account allows; write to another disk',
  EISDIR: 'it is a folder, not a file; check the path',
  ENOTDIR: 'a part of the path is a file, not a folder; check the path',
  EEXIST: 'a part of the path is a file, not a folder; check the path',
  ENAMETOOLONG: 'the name is too long; shorten it',
  ELOOP: 'its symbolic links form a loop; mend the links',
  EMFILE: 'too many files are open; raise the limit (ulimit -n)',
  EIO: 'the disk reported an error; check the drive or the network share',
};

/** Puts an error of the file system into plain words, naming the file. Other errors pass through. */
export function fileError(error: unknown, action: 'read' | 'write', file: string): unknown {
  if (error instanceof ScopeflowError) return error.locate({ file });
  const code = errorCode(error);
  if (code === undefined || !/^E[A-Z]+$/.test(code)) return error;
  return new ScopeflowError(`cannot ${action}: ${SYSTEM_REASONS[code] ?? messageOf(error)}`, { file, cause: error });
}
