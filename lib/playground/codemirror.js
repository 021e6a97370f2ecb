// All that the page takes from packages. The server gives it this file bundled, by scripts/bundle-editor.ts.
export {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
  insertBracket,
  startCompletion,
} from '@codemirror/autocomplete';
export { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
export { jsonLanguage } from '@codemirror/lang-json';
export { xmlLanguage } from '@codemirror/lang-xml';
export { yamlLanguage } from '@codemirror/lang-yaml';
export { bracketMatching, foldGutter, StreamLanguage, syntaxHighlighting } from '@codemirror/language';
export { setDiagnostics } from '@codemirror/lint';
export { search, searchKeymap } from '@codemirror/search';
export { Compartment, EditorState } from '@codemirror/state';
export { EditorView, highlightActiveLineGutter, highlightSpecialChars, keymap, lineNumbers } from '@codemirror/view';
export { parseMixed } from '@lezer/common';
export { highlightTree, tagHighlighter, tags } from '@lezer/highlight';
