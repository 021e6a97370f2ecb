// The library's options as flags, each named in kebab case.

import { type Command, InvalidArgumentError, Option } from 'commander';
import { INPUT_FORMAT_NAMES } from '../../formats/codecs.ts';
import type { DecodeOptions, EncodeOptions, XmlOptions } from '../../formats/options.ts';
import { narrowSelect } from '../../policy/narrow.ts';
import type { Context, Output } from '../../policy/types.ts';
import { ENCODING_NAMES } from '../../xml/encodings.ts';

type Group = 'top' | 'context' | 'json' | 'xml' | 'doctype' | 'limits';

interface Flag {
  readonly groups: readonly Group[];
  readonly option: Option;
}

function flag(groups: Group | readonly Group[], flags: string, description: string): Flag {
  return { groups: [groups].flat(), option: new Option(flags, description) };
}

function parsed<T>({ groups, option }: Flag, parse: (text: string, previous: T | undefined) => T): Flag {
  return { groups, option: option.argParser(parse) };
}

function count(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

function indent(text: string): number | string {
  return /^\d+$/.test(text) ? Number(text) : text === 'tab' || text === '\\t' ? '\t' : text;
}

function namespaces(text: string, previous: XmlOptions['namespaces']): Required<XmlOptions>['namespaces'] {
  if (text === 'keep' || text === 'strip') return text;
  const equals = text.indexOf('=');
  if (equals < 0) throw new InvalidArgumentError('It must be keep, strip or prefix=uri.');
  return { ...(typeof previous === 'object' ? previous : {}), [text.slice(0, equals)]: text.slice(equals + 1) };
}

function flagsByHeading(): Record<string, readonly Flag[]> {
  return {
    'Formats:': [
      flag('top', '--from <format>', `${INPUT_FORMAT_NAMES.join(', ')} (default: the policy's, else detected)`),
      flag('top', '--to <format>', 'default: the same as --from, and ndjson for a sequence'),
      flag('top', '--charset <name>', "the encoding of input that does not say; for the result's, see --encoding"),
      parsed(flag(['json', 'xml'], '--indent <width>', 'a count of spaces, or "tab"'), indent),
      flag(['json', 'xml'], '--prefix <spaces>', 'what starts every line but the first'),
    ],
    'Reader:': [
      flag('context', '--role <role>', "one of the policy's roles"),
      flag('context', '--sensitivity <level>', 'the highest level to show (default: the lowest)'),
      flag('context', '--tenant <name>', 'keys masks such as hash, with the secret in TREESHIFT_SECRET'),
      flag('context', '--locale <tag>', 'a language tag or an Accept-Language list'),
      flag('context', '--time-zone <zone>', 'default: UTC'),
      flag('context', '--operation <name>', 'read (the default), created, create or update'),
      flag('context', '--select <paths>', 'keep only these, as in order/id,order/customer/*'),
    ],
    'JSON:': [
      flag('json', '--allow-duplicate-names', 'keep members that repeat a name'),
      flag('json', '--allow-invalid-utf8', 'read bad UTF-8 as U+FFFD'),
      flag('json', '--space-after-colon', 'write a space after each colon'),
      flag('json', '--space-after-comma', 'write a space after each comma'),
      flag('json', '--escape-html', 'escape <, > and &'),
      flag('json', '--escape-js', 'escape U+2028 and U+2029'),
      flag('json', '--preserve-escapes', 'keep escapes as they were spelled'),
      flag('json', '--sort-keys', 'order members by name'),
      flag('json', '--canonical', 'RFC 8785'),
      parsed(flag('json', '--stringify-numbers [which]', '"all", or "unsafe": those a double would change'), (text) =>
        text === 'all' || text === 'true' ? true : text,
      ),
    ],
    'XML:': [
      flag('xml', '--encoding <name>', `of the result: ${ENCODING_NAMES.join(', ')}`),
      flag('xml', '--standalone', 'declare standalone="yes"'),
      flag('xml', '--no-standalone', 'declare standalone="no"'),
      flag('doctype', '--doctype <system-id>', 'write a DOCTYPE, such as with cXML.dtd'),
      flag('doctype', '--doctype-public-id <id>', 'and give it this public id'),
      flag('xml', '--entities <set>', "xml (the default), or html to read HTML's named entities too"),
      flag('xml', '--repair', 'read forbidden characters by --invalid-chars, and undeclared prefixes by --namespaces'),
      flag('xml', '--no-declaration', 'leave out <?xml …?>'),
      flag('xml', '--no-self-close', 'write <a></a>, not <a/>'),
      flag('xml', '--root <name>', 'the element to wrap JSON in'),
      flag('xml', '--item <name>', 'the name for items of a list that has none (default: item)'),
      flag('xml', '--null <how>', 'nil (the default), empty or omit'),
      flag('xml', '--invalid-chars <how>', 'error (the default), replace or drop'),
      flag('xml', '--attribute-prefix <text>', 'marks attributes in JSON (default: @)'),
      flag('xml', '--text-key <name>', "holds an element's text in JSON (default: #text)"),
      parsed(flag('xml', '--namespaces <how>', 'keep (the default), strip, or prefix=uri; repeatable'), namespaces),
    ],
    'Limits:': [
      parsed(flag('limits', '--bytes <count>', 'of a document or record (default: 64 MiB)'), count),
      parsed(flag('limits', '--depth <count>', 'default: 1000'), count),
      parsed(flag('limits', '--nodes <count>', 'default: 8000000'), count),
      parsed(flag('limits', '--entity-bytes <count>', 'of expanded entities (default: 1 MiB)'), count),
    ],
  };
}

function doctypeOver(base: XmlOptions['doctype'], flags: { doctype?: string; doctypePublicId?: string }): XmlOptions {
  const { doctype: systemId = base?.systemId, doctypePublicId: publicId = base?.publicId } = flags;
  return Object.keys(flags).length === 0 ? {} : { doctype: { publicId, systemId } };
}

export type FlagOptions = DecodeOptions & EncodeOptions & { context: Context };

/** Adds the flags, and returns a function that gives the options: those of `output`, with the flags over them. */
export function addConversionFlags(command: Command): (output?: Output) => FlagOptions {
  const flags = Object.entries(flagsByHeading()).flatMap(([heading, group]) => {
    for (const { option } of group) command.addOption(option.helpGroup(heading));
    return group;
  });
  const given = (group: Group): object => {
    const names = flags.filter(({ groups }) => groups.includes(group)).map(({ option }) => option.attributeName());
    const typed = names.filter((name) => command.getOptionValueSource(name) === 'cli');
    return Object.fromEntries(typed.map((name) => [name, command.getOptionValue(name)]));
  };
  return (output = {}) => {
    const { to, json, xml, role, sensitivity, locale, timeZone, operation } = output;
    const context: Context = given('context');
    const hasOutputLimits = (output.select ?? output.map) !== undefined;
    const select = hasOutputLimits ? narrowSelect(output, context.select) : context.select;
    return {
      to,
      ...given('top'),
      json: { ...json, ...given('json') },
      xml: { ...xml, ...given('xml'), ...doctypeOver(xml?.doctype, given('doctype')) },
      limits: given('limits'),
      context: { role, sensitivity, locale, timeZone, operation, ...context, select },
    };
  };
}

export interface StepFlags {
  map?: string;
  mapFile?: string;
  schema?: string[];
  outSchema?: string;
  validate: boolean;
  out?: string;
}

export function addStepFlags(command: Command): void {
  const more = (file: string, files: string[] = []): string[] => [...files, file];
  for (const option of [
    new Option('--map <expression>', 'JSONata, which makes the result from the masked view').conflicts('mapFile'),
    new Option('--map-file <file>', 'the same, from a file'),
    new Option('--schema <file>', 'an XSD or JSON Schema of the input; repeatable').argParser(more),
    new Option('--out-schema <file>', 'an XSD or JSON Schema that the result is fitted to'),
    new Option('--no-validate', 'take only the shape from those schemas'),
  ]) {
    command.addOption(option.helpGroup('Shape:'));
  }
}
