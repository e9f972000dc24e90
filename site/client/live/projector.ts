import type { FeedState } from './feed.ts';

// DOM helpers and colours that the wall and the stage share.

export function part(name: string): HTMLElement {
  const element = document.querySelector<HTMLElement>(`[data-part="${name}"]`);
  if (!element) throw new Error(`This screen has no ${name}.`);
  return element;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

export function tinted<Tinted extends HTMLElement>(element: Tinted, colour: string): Tinted {
  element.style.setProperty('--tint', colour);
  return element;
}

export const PALETTE = [
  '#5fe0ae',
  '#ff9a8b',
  '#6fc3ff',
  '#c7a4ff',
  '#ffc46b',
  '#ff8fcf',
  '#b5e36b',
  '#5fe3e8',
];

export function showFeedState(words: FeedState): void {
  if (part('state').textContent !== words) part('state').textContent = words;
  part('state').classList.toggle('live', words === 'Live');
}
