import { describe, expect, it } from 'vitest';
import { compile } from '../../src/language/compile.js';
import { formatDiagnostic } from '../../src/language/diagnostic.js';
import { INVOICE } from '../support/site.js';

const END = 'state z { initialize terminate; }';
const report = (source, path) =>
  compile(source, path).diagnostics.map(({ severity, message }) => `${severity}: ${message}`);

describe('errors', () => {
  it.each([
    ['state a { event e goto z; } state a {}', 'duplicate state `a`; the first is on line 1'],
    ['state a { event e goto z; final-event e; }', 'duplicate event `e` in `a`'],
    ['state a { initialize goto z; initialize; }', 'duplicate `initialize` in `a`'],
    ['state review { event e goto reveiw; event f goto z; }', 'unknown state `reveiw`; did you mean `review`?'],
    ['state a { event e f() else goto nowhere goto z; }', 'unknown state `nowhere`'],
    ['state a { event e $ACTOR = "x" goto z; }', '`$ACTOR` is read-only'],
    ['state a { event e $X-key = f() goto z; }', '`$X-key` is read-only'],
    ['state a option "bo" { event e goto z; }', 'malformed option: `bo` is not of the form key=value'],
    ['option "bo=A kind=B" state a { event e goto z; }', 'is a `;` missing?'],
    ['state a { event e f() option "timeuot=5s;" goto z; }', 'did you mean `timeout`?'],
    ['state a { event e f() option "attempts=0;" goto z; }', '`attempts` is a whole number from 1'],
    ['state a { after 5 goto z; }', '`5` is no duration'],
    [
      'state a { event e goto b; event f goto z; } state b { initialize f() goto c; } state c { initialize goto b; }',
      'never rests: b → c → b',
    ],
    ['state a “A” { event e goto z; }', 'curly quotes'],
    ["state a { event e $x = 'A' goto z; }", 'single quotes'],
    ['State a { event e goto z; }', 'keywords are lower case: write `state`, not `State`'],
    ['state a { Event e goto z; }', 'write `event`, not `Event`'],
    ['state a { event e goto z }', 'missing `;`'],
    ['state a { event e goto z event f goto z; }', 'missing `;`'],
    ['state a { event e $x = word goto z; }', 'write "word" for text or $word for a variable'],
    ['state a { event e if $x = 1 goto z; }', 'compare with `==`'],
    [`state a { event e ${'f'.repeat(201)}() goto z; }`, 'limit of 200 bytes'],
    ['state a.b { event e goto z; }', 'a name cannot hold a dot'],
    ['state a { event e halt "C:\\docs"; event f goto z; }', 'write a backslash as \\\\'],
  ])('reports %s', (states, message) => {
    const errors = report(`workflow w ${states} ${END}`).filter((line) => line.startsWith('error'));
    expect(errors).toEqual([expect.stringContaining(message)]);
  });

  it('wants the version in the file name, but not of text with no path', () => {
    const source = `workflow version v1 w ${END}`;
    expect(report(source, 'v1/w.v10.fse')).toEqual([expect.stringContaining('lacks the version `v1`')]);
    expect([report(source, 'dir/w.v1.fse'), report(source)]).toEqual([[], []]);
  });

  it('names the limits on size and depth', () => {
    expect(report(`workflow w ${END} #${'x'.repeat(256 * 1024)}`)).toEqual([
      expect.stringContaining('limit of 256 KiB'),
    ]);
    const nested = (levels) =>
      `workflow w ${Array.from({ length: levels }, (_, n) => `state s${n} {`).join('')}${'}'.repeat(levels)}`;
    expect(compile(nested(64)).definition.states).toHaveLength(64);
    expect(report(nested(65))).toEqual([expect.stringContaining('limit of 64 levels')]);
  });

  it('reports them all in one pass, each with its line and a caret', () => {
    const broken = INVOICE.replace('state open', 'State open')
      .replace('goto draft;', 'goto draft')
      .replace('"Draft"', '“Draft”')
      .replace('goto board', 'goto bord');
    const { diagnostics, source } = compile(broken);
    expect(diagnostics.map(({ line, column }) => `${line}:${column}`)).toEqual(['6:13', '12:33', '17:1', '19:51']);
    expect(formatDiagnostic(diagnostics[1], 'i.fse', source).split('\n')).toEqual([
      'i.fse:12:33: error: unknown state `bord`; did you mean `board`?',
      '          if $amount > 10000 goto bord',
      '                                  ^',
    ]);
  });
});

describe('warnings', () => {
  it.each([
    ['state a { event e goto z; } state b { event e goto z; }', 'state `b` is unreachable'],
    [
      'state a { event e goto b; event f goto z; } state b { event e goto b; }',
      'state `b` can neither be left nor end',
    ],
    ['state a { event e goto z $x = 1; }', 'this can never run'],
    ['state a { event e $amount = 1 f($amuont) goto z; }', '`$amuont` is read and never set; did you mean `$amount`?'],
    ['for clerk state a { event e for clerk gotoo z; event f goto z; }', 'did you mean the keyword `goto`?'],
    [
      'for clerk state a { event e for clerk clrek goto z; }',
      "role `clrek` is not in the workflow's list; did you mean `clerk`?",
    ],
    ['for clerk state a for boss { event e for clerk goto z; }', 'no role of the workflow (clerk) can send `e`'],
  ])('reports %s', (states, message) => {
    const source = `workflow w ${states} ${END}`;
    expect(report(source)).toContainEqual(expect.stringMatching(/^warning/));
    expect(report(source).join('\n')).toContain(message);
    expect(compile(source).definition).toBeDefined();
  });

  it.each([
    INVOICE,
    `workflow w state a { event e $to = $X-to goto $to; } state b { event e goto z; } ${END}`,
    `workflow w state a { event e $$ = f() g($anything) goto z; } ${END}`,
    `workflow w state a { initialize f() else goto z goto a; } ${END}`,
  ])('raises no false alarm (%#)', (source) => expect(report(source)).toEqual([]));
});

describe('a file as people save it', () => {
  const clean = 'workflow prüfung "Größe in €"\n  <-- Zwei\n  Zeilen -->\nstate café "A b" { initialize terminate; }\n';
  const wide = Buffer.from(clean, 'utf16le');

  it.each([
    ['with a byte-order mark', Buffer.from(`\ufeff${clean}`)],
    ['in UTF-16 LE', Buffer.from(`\ufeff${clean}`, 'utf16le')],
    ['in UTF-16 BE', Buffer.from(`\ufeff${clean}`, 'utf16le').swap16()],
    ['in UTF-16 with no mark', wide],
    ['with CRLF', Buffer.from(clean.replaceAll('\n', '\r\n'))],
    ['with CR', Buffer.from(clean.replaceAll('\n', '\r'))],
    ['with decomposed accents', Buffer.from(clean.normalize('NFD'))],
    ['with non-breaking spaces', Buffer.from(clean.replaceAll(' ', '\u00a0'))],
  ])('reads the same %s', (_, bytes) => expect(compile(bytes)).toEqual(compile(clean)));

  it('reads the same in Windows-1252, with a warning', () => {
    const { definition, diagnostics } = compile(Buffer.from(clean.replace('€', '\x80'), 'latin1'));
    expect(definition).toEqual(compile(clean).definition);
    expect(diagnostics).toMatchObject([
      { severity: 'warning', line: 1, column: 12, message: expect.stringContaining('Windows-1252') },
    ]);
  });
});
