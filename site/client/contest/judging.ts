import { hasUnsentEntries } from '../forms/kept-entries.ts';
import { followScoreboard } from './scoreboard.ts';

// When a team is called, the judge's form follows it. A form with unsaved marks stays, and says so.

const stage = document.querySelector<HTMLElement>('[data-round]');
const elsewhere = document.querySelector<HTMLElement>('[data-stage-elsewhere]');
const shown = stage?.dataset.shownTeam;
let called = stage?.dataset.onStage;

const hasUnsavedMarks = (teamId = '') =>
  hasUnsentEntries([teamId, stage?.dataset.round ?? '', stage?.dataset.judge ?? '']);

for (const note of document.querySelectorAll<HTMLElement>('[data-unsaved]'))
  note.hidden = !hasUnsavedMarks(note.dataset.unsaved);

followScoreboard((board) => {
  for (const place of ['onStage', 'next'] as const) {
    const { id = '', name = 'Nobody' } = board[place] ?? {};
    for (const link of document.querySelectorAll<HTMLAnchorElement>(`[data-stage=${place}]`)) {
      if (link.textContent !== name) link.textContent = name;
      link.search = `team=${id}`;
    }
  }
  const { id } = board.onStage ?? {};
  const isBehind = id !== undefined && (id !== shown || board.round > Number(stage?.dataset.round));
  const isNews = id !== called;
  called = id;
  if (isBehind && isNews && !hasUnsavedMarks(shown))
    location.replace(`${location.pathname}?team=${id}`);
  else if (elsewhere) elsewhere.hidden = id === undefined || id === shown;
});
