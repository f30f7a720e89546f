/** Folders and graph files. Paths in answers are absolute; in arguments they may be relative to the working folder. */

export interface EditorStart {
  readonly version: string;
  /** The working folder, which the values of `path` parameters are relative to. */
  readonly folder: string;
  /** The folders that may be read and written, the working folder first. */
  readonly folders: readonly string[];
  readonly separator: '/' | '\\';
  /** The graph named on the command line. It may not exist yet. */
  readonly graph?: string;
  readonly allowsPlugins: boolean;
  /** Without one, the microscope is the simulated one. */
  readonly rig?: string;
}

export interface GalleryEntry {
  readonly name: string;
  readonly title: string;
  readonly description: string;
  readonly path: string;
  /** The parameters without a default, which the user must give. */
  readonly needs: readonly string[];
}

/** A Zarr folder is an `image`. */
export type FileKind = 'folder' | 'graph' | 'image' | 'table' | 'other';

export interface FolderEntry {
  readonly name: string;
  readonly path: string;
  readonly kind: FileKind;
  readonly size: number;
  /** Milliseconds since 1970. */
  readonly modified: number;
}

export interface FolderListing {
  readonly path: string;
  /** Missing at the top of what may be read. */
  readonly parent?: string;
  /** Folders first, then in natural order. */
  readonly entries: readonly FolderEntry[];
  /** How many more there are than are listed. */
  readonly more: number;
}

export interface GraphFile {
  readonly path: string;
  /** With its line ends as they are. The encoding and any byte-order mark are kept by `graph.save`. */
  readonly text: string;
  /** Changes with the file's content. */
  readonly version: string;
  /** A bundled graph can only be saved under another path. */
  readonly isReadOnly: boolean;
}

export type Saved =
  | { readonly saved: true; readonly path: string; readonly version: string }
  /** The file is not the one expected. Saving again with this `version` replaces it. */
  | { readonly saved: false; readonly path: string; readonly version: string };

/** What became of a dropped file. A graph, or the graph that a result carries, is given as text and not stored. */
export type Uploaded =
  | { readonly kind: 'graph'; readonly text: string; readonly isCarried: boolean }
  | { readonly kind: 'image' | 'table' | 'other'; readonly path: string };

export interface FileCalls {
  'editor.start': () => EditorStart;
  'gallery.list': () => GalleryEntry[];
  /** By default the working folder. */
  'folder.list': (argument: { path?: string }) => FolderListing;
  /** Also watches the file. */
  'graph.read': (argument: { path: string }) => GraphFile;
  /** `version` is that of the file that is to be replaced, or null for a new one. Also watches the file. */
  'graph.save': (argument: { path: string; text: string; version: string | null }) => Saved;
  /** For after a lost connection. The version is null if there is no such file. */
  'graph.watch': (argument: { path: string }) => { version: string | null };
}

export interface FileEvents {
  /** Something other than this page has changed or removed a watched file. */
  'graph.changed': { path: string; version: string | null };
}
