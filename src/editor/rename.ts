import { LSPErrorCodes, type Position, type Range, ResponseError, type WorkspaceEdit } from 'vscode-languageserver';
import { allInputs } from '../language/checks/check.js';
import { CONTEXT_PREFIX, isReadOnly } from '../language/definition.js';
import { LATER_BUILT_INS } from '../language/expression.js';
import type { Analysis } from './analysis.js';
import type { Mention } from './mentions.js';

const refuse = (message: string): ResponseError => new ResponseError(LSPErrorCodes.RequestFailed, message);

function isBuiltIn(file: Analysis, name: string): boolean {
  return (
    isReadOnly(name) || (LATER_BUILT_INS.some((each) => each === name) && !file.namesOf('variable').includes(name))
  );
}

function renamable(file: Analysis, cursor: Position): Mention {
  const mention = file.mentionAt(cursor);
  if (!mention || mention.kind === 'workflow') throw refuse('only a state or a variable can be renamed');
  if (mention.kind === 'variable' && isBuiltIn(file, mention.name))
    throw refuse(`\`$${mention.name}\` is not this file's to name`);
  return mention;
}

export function prepareRename(file: Analysis, cursor: Position): { range: Range; placeholder: string } {
  const mention = renamable(file, cursor);
  return { range: file.locate(mention).range, placeholder: mention.name };
}

export function rename(file: Analysis, cursor: Position, given: string): WorkspaceEdit {
  const { kind, name } = renamable(file, cursor);
  const newName = (kind === 'variable' ? given.replace(/^\$/, '') : given).normalize('NFC');
  if (!/^[\p{L}\p{M}\p{Nd}_-]+$/u.test(newName)) throw refuse('a name has only letters, digits, `_` and `-`');
  if (kind === 'variable' && isBuiltIn(file, newName)) throw refuse(`\`$${newName}\` is read-only`);
  if (newName !== name && file.mentionsOf(kind, newName).some(({ declares }) => declares || kind === 'variable'))
    throw refuse(`there is a ${kind} \`${newName}\` already`);

  // An input's name is its key in the context too.
  const isInput = kind === 'variable' && allInputs(file.draft).some((input) => input.name === name && !input.checkOnly);
  const mentions = [...file.mentionsOf(kind, name), ...(isInput ? file.mentionsOf(kind, CONTEXT_PREFIX + name) : [])];
  const edits = mentions.map((mention) => {
    const { image } = mention.token;
    const newText = image.startsWith('"') ? `"${newName}"` : image.slice(0, -name.length) + newName;
    return { range: file.locate(mention).range, newText };
  });
  return { changes: { [file.uri]: edits } };
}
