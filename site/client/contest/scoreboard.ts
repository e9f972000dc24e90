import type { Scoreboard } from '../../../drizzle/documents.ts';
import { follow } from '../live/feed.ts';

/** Follows the contest that the page names, if it names one. */
export function followScoreboard(onChange: (board: Scoreboard) => void): void {
  const event = document.querySelector<HTMLElement>('[data-scoreboard]')?.dataset.scoreboard;
  if (event)
    follow<Scoreboard>(`/api/events/${event}/contest/live`, (board) => {
      if (board) onChange(board);
    });
}
