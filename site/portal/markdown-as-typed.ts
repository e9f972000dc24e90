import type { MarkdownIt, StateCore, StateInline, Token } from 'markdown-it';

// People paste paths, globs and sums without marking them as code. Standard Markdown eats parts of
// those, so these rules take a mark for formatting only where it can hardly be anything else.

export function keepAsTyped(markdown: MarkdownIt): void {
  markdown.disable('entity');
  markdown.normalizeLinkText = (url) => url;
  markdown.inline.ruler.at('escape', escapedPair);
  markdown.inline.ruler.at('newline', lineBreak);
  markdown.core.ruler.push('keep_as_typed', keepNumbersAndFirstLines);
  markdown.renderer.rules.text = (tokens, index) =>
    markdown.utils
      .escapeHtml(tokens[index]?.content ?? '')
      .replace(/[ \t]{2,}|\t/g, '<span class="typed">$&</span>');

  markdown.inline.State = class extends markdown.inline.State {
    override scanDelims(start: number, canSplitWord: boolean) {
      const { can_open, can_close, length } = super.scanDelims(start, canSplitWord);
      const before = this.src.slice(Math.max(0, start - NEARBY), start);
      const after = this.src.slice(start + length, start + length + NEARBY);
      const mark = this.src.slice(start, start + length);
      return {
        length,
        can_open: can_open && startsWord(before, mark, after),
        can_close: can_close && endsWord(before, after),
      };
    }
  };
}

const NEARBY = 40;

// Scripts without capitals are left out, as most put no spaces round a word.
const INSIDE_BEFORE = /(?:[\p{Cased_Letter}\p{N}/\\)\]=^$%@]|[\p{Cased_Letter}\p{N}*]\.)[*_~]*$/u;
const INSIDE_AFTER = /^[*_~]*(?:[\p{Cased_Letter}\p{N}/\\(=]|\.[\p{Cased_Letter}\p{N}*])/u;

function startsWord(before: string, mark: string, after: string): boolean {
  if (INSIDE_BEFORE.test(before) || /^[)\]},;]/.test(after)) return false;
  // `*.ts` is a pattern, and `__init__` a name.
  if (mark === '*') return !/^[./\\]/.test(after);
  return !(mark === '__' && /^[a-z\d]+(?:_[a-z\d]+)*__/i.test(after));
}

const endsWord = (before: string, after: string): boolean =>
  !INSIDE_AFTER.test(after) && (!/[/\\]$/.test(before) || /:\/\/\S*$/.test(before));

const ESCAPED_PAIR = /(?<!\S)((?:\\[*_`]){1,3})([^\\\n]{1,200})\1(?![\p{L}\p{N}])/uy;

/** A backslash stays, except in a pair of escaped marks such as `\*this\*`. */
function escapedPair(state: StateInline, silent: boolean): boolean {
  if (state.src[state.pos] !== '\\') return false;
  ESCAPED_PAIR.lastIndex = state.pos;
  const [pair] = ESCAPED_PAIR.exec(state.src) ?? [];
  if (!pair || state.pos + pair.length > state.posMax) return false;
  if (!silent) state.pending += pair.replaceAll('\\', '');
  state.pos += pair.length;
  return true;
}

/** Unlike the standard rule, it keeps the next line's indentation. */
function lineBreak(state: StateInline, silent: boolean): boolean {
  if (state.src[state.pos] !== '\n') return false;
  if (!silent) {
    state.pending = state.pending.trimEnd();
    state.push('softbreak', 'br', 0);
  }
  state.pos += 1;
  return true;
}

function keepNumbersAndFirstLines({ tokens }: StateCore): void {
  const lastItems = new Map<number, Token>();
  for (const token of tokens) {
    // What follows a fence is dropped as the name of a language, which is a single word.
    if (token.type === 'fence' && !/^[\w#+-]*$/.test(token.info.trim())) {
      token.content = `${token.info.trim()}\n${token.content}`;
      token.info = '';
    }
    if (token.type === 'ordered_list_open') lastItems.delete(token.level + 1);
    if (token.type === 'list_item_open' && token.info) {
      // Notes on points 2 and 5 must not become 2 and 3. A list that is all ones still counts up.
      const step = Number(token.info) - Number(lastItems.get(token.level)?.info ?? token.info);
      if (step !== 0 && step !== 1) token.attrSet('value', token.info);
      lastItems.set(token.level, token);
    }
  }
}
