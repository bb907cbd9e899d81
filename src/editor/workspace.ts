import { dirname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { TextDocuments } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { decodeSource } from '../language/decode.js';
import { stampOf } from '../support/file-stamp.js';
import { filesBeside } from '../support/files-beside.js';
import { readSource } from '../support/read-source.js';
import { Analysis } from './analysis.js';

const pathOf = (uri: string): string | undefined => (uri.startsWith('file:') ? fileURLToPath(uri) : undefined);

/** The open files and those that lie beside them. Each is analysed once for each version. */
export class Workspace {
  readonly #open = new WeakMap<TextDocument, Analysis>();
  readonly #saved = new Map<string, { stamp: string | undefined; analysis: Analysis | undefined }>();

  constructor(private readonly documents: TextDocuments<TextDocument>) {}

  open(uri: string): Analysis | undefined {
    const document = this.documents.get(uri);
    if (!document) return undefined;
    const [known, text] = [this.#open.get(document), document.getText()];
    const analysis = known?.text === text ? known : new Analysis(uri, text, pathOf(uri));
    this.#open.set(document, analysis);
    return analysis;
  }

  /** A file with all that may be its relatives, those of its own folder first. What is open counts as the editor has it. */
  around({ path, uri }: Analysis): Analysis[] {
    const open = [uri, ...this.documents.keys().filter((each) => each !== uri)].flatMap(
      (each) => this.open(each) ?? [],
    );
    const saved = (path ? filesBeside(path) : []).filter((file) => !open.some((each) => each.path === file));
    const isNear = (other: Analysis): number => Number(dirname(other.path ?? '') === dirname(path ?? ''));
    return [...open, ...saved.flatMap((file) => this.#read(file) ?? [])].sort((a, b) => isNear(b) - isNear(a));
  }

  #read(path: string): Analysis | undefined {
    try {
      const [known, stamp] = [this.#saved.get(path), stampOf(path)];
      if (known && known.stamp === stamp) return known.analysis;
      const analysis = new Analysis(pathToFileURL(path).href, decodeSource(readSource(path)).text, path);
      this.#saved.set(path, { stamp, analysis });
      return analysis;
    } catch {
      return undefined;
    }
  }
}
