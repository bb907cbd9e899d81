import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { check } from '../../src/language/check.js';
import { compile } from '../../src/language/compile.js';
import { contextKeysOf, predecessorsOf, targetsOf } from '../../src/language/graph.js';
import { optionsMatch, parseOption } from '../../src/language/option.js';
import { parseDuration } from '../../src/language/values/duration.js';
import { compareVersions } from '../../src/language/version.js';
import { parseId } from '../../src/machine/instance-id.js';
import { define } from '../support/machine.js';
import { INVOICE } from '../support/site.js';

const handler = (text) => define(`workflow w state a { ${text} } state b {}`).states[0].handlers[0];

describe('the grammar', () => {
  it('reads a header with version, display text, option, roles and a dedented description', () => {
    const { workflow } = check(`workflow version 1.2.0 größe "A \\"b\\" \\u00e9" for a, b "head of it" option "bo=X;"
      <-- First
          second
            indented --> # a comment
      state s {}`);
    expect(workflow).toMatchObject({
      name: 'größe',
      version: '1.2.0',
      display: 'A "b" é',
      option: 'bo=X;',
      roles: ['a', 'b', 'head of it'],
    });
    expect(workflow.description).toBe('First\nsecond\n  indented');
  });

  it('takes a keyword wherever a name is required', () => {
    const definition = define(
      `workflow version state state { event terminate for goto, if goto state; event event halt(1) if(2) for(3); }`,
    );
    expect(definition.name).toBe('version');
    expect(definition.states[0].handlers).toMatchObject([
      { name: 'terminate', roles: ['goto', 'if'], body: [{ kind: 'goto', target: { text: 'state' } }] },
      { name: 'event', body: [{ action: 'halt' }, { action: 'if' }, { action: 'for' }] },
    ]);
  });

  it('ends a role list at a keyword, or at a name that a bracket follows', () => {
    expect(handler('event e for x y notify() goto b;')).toMatchObject({
      roles: ['x', 'y'],
      body: [{ action: 'notify' }, { kind: 'goto' }],
    });
    expect(handler('event e for x option() ;')).toMatchObject({ roles: ['x'], body: [{ action: 'option' }] });
  });

  it('tells names, numbers and durations by their position, and keeps a number as written', () => {
    const { states } = define('workflow 1 state 2d { after 2d $1 = -01.50 if $1 <-2 goto 2d $2 = 3(4); }');
    expect(states[0].handlers[0]).toMatchObject({
      ms: 172_800_000,
      body: [
        { value: { text: '-01.50' } },
        { when: { operator: '<', right: { text: '-2' } } },
        { action: '3', args: [{ text: '4' }] },
      ],
    });
  });

  it("reads a call's option and its `else goto`", () => {
    expect(
      handler('event e $$ = f("x", $y) option "timeout=5m; attempts=3; heartbeat=30s; queue=billing;" else goto $z;')
        .body,
    ).toMatchObject([
      {
        spread: true,
        policy: { timeout: 300_000, attempts: 3, heartbeat: 30_000, queue: 'billing' },
        otherwise: { var: 'z' },
      },
    ]);
  });

  it.each([
    ['300ms', 300],
    ['1.5h', 5_400_000],
    ['1h30m', 5_400_000],
    ['1w2d', 777_600_000],
    ['5µs', 1],
    ['.5s', 500],
  ])('reads the duration %s', (text, ms) => expect(parseDuration(text)).toBe(ms));

  it.each(['0s', '-1s', '5', 'h', '1y', '1h 30m', '', '99999999w'])('refuses the duration "%s"', (text) => {
    expect(parseDuration(text)).toBeUndefined();
  });

  it('gives the parsed form the keys that wfs has', () => {
    const { workflow } = check(INVOICE);
    expect(workflow.statenames.map(({ name }) => name)).toEqual([
      'draft',
      'open',
      'review',
      'board',
      'paying',
      'stuck',
      'paid',
      'expired',
    ]);
    const [draft, open, paying] = workflow.states;
    expect(draft.events[0].consequences).toEqual([
      {
        line: 9,
        col: 9,
        action: 'if-halt',
        lvar: '$X-amount',
        operator: '==',
        parameters: [{ text: '' }],
        message: 'An amount is required',
      },
      { line: 10, col: 9, action: 'assign', lvar: '$amount', parameters: [{ var: '$X-amount' }] },
      { line: 11, col: 9, action: 'assign', lvar: '$submitter', parameters: [{ var: '$ACTOR' }] },
      {
        line: 12,
        col: 9,
        action: 'if-goto',
        lvar: '$amount',
        operator: '>',
        parameters: [{ text: '10000' }],
        goto: 'board',
      },
      { line: 13, col: 9, action: 'goto', goto: 'review' },
    ]);
    expect(open).toMatchObject({ line: 17, states: [{ name: 'review' }, { name: 'board' }] });
    expect(open.events[0]).toMatchObject({ type: 'delay', parameter: '14d', deadline: true });
    expect(paying.events[0]).toMatchObject({
      type: 'initialization',
      consequences: [{ action: 'funcall', function: 'pay', elsegoto: 'stuck' }, {}],
    });
  });

  it('never throws, whatever the text', () => {
    const pieces = [
      ...new Set(INVOICE.split(/\s+/)),
      '$$',
      '(',
      ')',
      '"',
      '<--',
      '“',
      'State',
      'final-event',
      '=',
      ',',
      '\\',
      '\ud800',
    ];
    const soup = fc
      .array(fc.constantFrom(...pieces), { maxLength: 60 })
      .map((parts) => `workflow w state a { ${parts.join(' ')}`);
    const cut = fc
      .tuple(fc.nat(INVOICE.length), fc.nat(40), fc.constantFrom(...pieces))
      .map(([at, length, piece]) => INVOICE.slice(0, at) + piece + INVOICE.slice(at + length));
    fc.assert(
      fc.property(fc.oneof(soup, cut, fc.string({ unit: 'binary' }), fc.uint8Array()), (input) => {
        const { definition, diagnostics } = compile(input);
        expect(definition === undefined).toBe(diagnostics.some(({ severity }) => severity === 'error'));
        for (const { line, column } of diagnostics) expect(line >= 1 && column >= 1).toBe(true);
      }),
      { seed: 20_261, numRuns: 3000 },
    );
  });

  it.each(['state a ', 'state a {', 'state a ; ', 'state a } ', '{', 'event ', 'State a {}', '$'])(
    'survives 20,000 times "%s"',
    (piece) => {
      expect(compile(`workflow w ${piece.repeat(20_000)}`).definition).toBeUndefined();
    },
  );
});

describe('what follows from a definition', () => {
  const invoice = define(INVOICE);

  it('sorts predecessors by name, and counts an inherited event only for the state that declares it', () => {
    expect(predecessorsOf(invoice, 'paying')).toEqual([
      { source: 'board', events: ['approve'] },
      { source: 'review', events: ['approve'] },
      { source: 'stuck', events: ['again'] },
    ]);
    expect(predecessorsOf(invoice, 'draft')).toEqual([{ source: 'open', events: ['withdraw'] }]);
    expect(predecessorsOf(invoice, 'expired')).toEqual([{ source: 'open', events: ['*timer*'] }]);
  });

  it('lists targets and the context keys that a trigger reads', () => {
    expect(targetsOf(invoice.states[0].handlers[0])).toEqual(['board', 'review']);
    const chain = define('workflow w state a { event e $a = $X-one goto b; } state b { initialize f($X-two) goto a; }');
    expect(contextKeysOf(chain, chain.states[0].handlers[0])).toEqual(['one', 'two']);
  });

  it.each([
    ['bo=Invoice; subtype=a b;', 'bo=Invoice; subtype=b c;', true],
    ['bo=Invoice; subtype=a b;', 'bo=Invoice; subtype=c;', false],
    ['bo=Invoice;', 'bo=Invoice; subtype=c', true],
    ['', 'bo=Anything;', true],
    ['bo=Invoice;', 'bo=invoice;', false],
  ])('matches "%s" with "%s": %s', (offered, wanted, result) => {
    expect(optionsMatch(parseOption(offered), parseOption(wanted))).toBe(result);
  });

  it('orders versions naturally, and any after none', () => {
    const ordered = ['1.2', '1.2.1', '1.10', 'v1', 'v9', 'v10', 'v10b'];
    expect(ordered.toReversed().sort(compareVersions)).toEqual(ordered);
    expect(compareVersions(undefined, '0')).toBeLessThan(0);
  });

  it('lets only the key of an id hold dots', () => {
    expect(parseId('w.Invoice.2026.1.a')).toEqual({ workflow: 'w', type: 'Invoice', key: '2026.1.a' });
    for (const id of ['w', 'w.T', 'w.T.', '.T.k', 'w..k']) expect(parseId(id)).toBeUndefined();
  });
});
