import { followScoreboard } from './scoreboard.ts';
import { hasUnsavedMarks, keepUnsavedMarks } from './unsaved-marks.ts';

// When a team is called, the judge's form follows it. A form with unsaved marks stays, and says so.

const stage = document.querySelector<HTMLElement>('[data-round]');
const form = document.querySelector<HTMLFormElement>('form[data-scores]');
const elsewhere = document.querySelector<HTMLElement>('[data-stage-elsewhere]');
const shown = stage?.dataset.shownTeam;
let called = stage?.dataset.onStage;

keepUnsavedMarks(form);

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
  if (isBehind && isNews && !(form && hasUnsavedMarks(form)))
    location.replace(`${location.pathname}?team=${id}`);
  else if (elsewhere) elsewhere.hidden = id === undefined || id === shown;
});
