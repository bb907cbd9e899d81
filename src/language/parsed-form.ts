import { type Consequence, type Definition, displayOf, type Handler, type Named, type Value } from './definition.js';
import { TIMER_EVENT } from './graph.js';

export interface ParsedNamed {
  name: string;
  option: string;
  display: string;
  description: string;
  roles: string[];
}

export interface ParsedConsequence {
  line: number;
  col: number;
  action: 'assign' | 'funcall' | 'if-goto' | 'goto' | 'if-halt' | 'halt' | 'terminate';
  /** A state's name, or `$name` for a variable. */
  goto?: string;
  /** The variable that is assigned or compared, with its `$`. */
  lvar?: string;
  /** A literal on the left of a comparison. */
  ltext?: string;
  operator?: string;
  function?: string;
  parameters?: ({ var: string } | { text: string })[];
  option?: string;
  elsegoto?: string;
  message?: string;
}

export interface ParsedEvent extends ParsedNamed {
  type: 'event' | 'delay' | 'initialization';
  parameter?: string;
  final?: true;
  deadline?: true;
  consequences: ParsedConsequence[];
}

export interface ParsedState extends ParsedNamed {
  line: number;
  events: ParsedEvent[];
  states: ParsedState[];
}

/** A workflow with the JSON keys of the Go project's parsed form, and further ones for what the language adds. */
export interface ParsedWorkflow extends ParsedNamed {
  version: string;
  states: ParsedState[];
  statenames: { name: string; display: string }[];
}

function named(thing: Named): ParsedNamed {
  const { name, option = '', description = '', roles = [] } = thing;
  return { name, option, display: displayOf(thing), description, roles: [...roles] };
}

const written = (value: Value): string => ('var' in value ? `$${value.var}` : value.text);
const parameter = (value: Value): Value => ('var' in value ? { var: written(value) } : { text: value.text });

function consequence(source: Consequence): ParsedConsequence {
  const at = { line: source.line, col: source.col };
  if (source.kind === 'terminate') return { ...at, action: 'terminate' };
  if (source.kind === 'assign') {
    return { ...at, action: 'assign', lvar: `$${source.variable}`, parameters: [parameter(source.value)] };
  }
  if (source.kind === 'call') {
    const lvar = source.spread ? '$$' : source.variable && `$${source.variable}`;
    const { option, otherwise } = source;
    const extras = {
      ...(lvar && { lvar }),
      ...(option && { option }),
      ...(otherwise && { elsegoto: written(otherwise) }),
    };
    return { ...at, action: 'funcall', function: source.action, parameters: source.args.map(parameter), ...extras };
  }
  const effect =
    source.kind === 'goto' ? { goto: written(source.target) } : source.message ? { message: source.message } : {};
  if (!source.when) return { ...at, action: source.kind, ...effect };
  const { left, operator, right } = source.when;
  const compared = 'var' in left ? { lvar: written(left) } : { ltext: left.text };
  return { ...at, action: `if-${source.kind}`, ...effect, ...compared, operator, parameters: [parameter(right)] };
}

function event(handler: Handler): ParsedEvent {
  const consequences = handler.body.map(consequence);
  if (handler.kind === 'event')
    return { ...named(handler), type: 'event', ...(handler.final && { final: true }), consequences };
  if (handler.kind === 'initialize') return { ...named({ name: 'initialize' }), type: 'initialization', consequences };
  const deadline = handler.kind === 'deadline' && { deadline: true as const };
  return { ...named({ name: TIMER_EVENT }), type: 'delay', parameter: handler.duration, ...deadline, consequences };
}

export function toParsedForm(definition: Definition): ParsedWorkflow {
  const top: ParsedState[] = [];
  const byName = new Map<string | undefined, ParsedState[]>([[undefined, top]]);
  for (const state of definition.states) {
    const states: ParsedState[] = [];
    byName.set(state.name, states);
    byName.get(state.parent)?.push({ ...named(state), line: state.line, events: state.handlers.map(event), states });
  }
  const statenames = definition.states.map((state) => ({ name: state.name, display: displayOf(state) }));
  return { ...named(definition), version: definition.version ?? '', states: top, statenames };
}
