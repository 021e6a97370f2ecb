import { styleText } from 'node:util';

export type Style = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan';
export type Paint = (style: Style, text: string) => string;

/** Colours text for a stream that is a terminal, unless NO_COLOR or the like says not to. */
export function painterFor(stream: NodeJS.WriteStream): Paint {
  return (style, text) => styleText(style, text, { stream });
}

/** Text from elsewhere, without the control characters that a terminal would obey. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** `1 file`, `2 files`. */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

/** For `command.addHelpText('after', …)`. */
export function examples(...lines: string[]): string {
  return `\n${lines.length === 1 ? 'Example' : 'Examples'}:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

/** How the user starts this program, for commands that they are to copy. */
export function programName(): string {
  const { npm_command, npm_package_name } = process.env;
  if (npm_command === undefined) return 'treeshift';
  return npm_command !== 'exec' && npm_package_name === 'treeshift' ? 'npm run -s treeshift --' : 'npx treeshift';
}
