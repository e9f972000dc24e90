import type { Scoreboard } from '../../../drizzle/documents.ts';
import { follow } from '../live/feed.ts';
import { make, PALETTE, part, showFeedState, tinted } from '../live/projector.ts';
import { chartOf, type Line } from './chart.ts';

const PLACES = ['First', 'Second', 'Third'];

let latest: Scoreboard | undefined;
let shownPodium = '';

follow<Scoreboard>(
  document.body.dataset.feed ?? '',
  (board) => {
    latest = board;
    redraw();
  },
  showFeedState,
);
addEventListener('resize', redraw);

function redraw(): void {
  part('show').hidden = !latest || latest.podium !== null;
  part('podium').hidden = !latest?.podium;
  if (!latest) return;
  showAct(latest);
  showMarket(latest);
  if (latest.podium) showPodium(latest.podium);
}

function showAct({ round, isRoundOpen, onStage, next }: Scoreboard): void {
  const waiting = isRoundOpen ? 'The stage is free' : 'The judges have spoken';
  part('round').textContent =
    [round > 1 && `Round ${round}`, onStage && 'On stage'].filter(Boolean).join(' · ') ||
    'The contest';
  part('next').textContent = next ? `Next: ${next.name}` : '';
  part('name').textContent = onStage?.name ?? waiting;
  part('pitch').textContent = onStage?.pitch ?? '';
  part('image').hidden = !onStage?.imageUrl;
  if (onStage?.imageUrl) part('image').setAttribute('src', onStage.imageUrl);
}

function showMarket({ teams, order, market, onStage }: Scoreboard): void {
  const all = teams.map(({ name, level }, team): Line => ({
    team,
    name,
    level,
    colour: PALETTE[team % PALETTE.length] ?? '',
  }));
  const at = order.findIndex((team) => teams[team]?.id === onStage?.id);
  const lines = (
    market
      ? all.sort((one, other) => other.level - one.level)
      : order.slice(Math.max(0, at)).flatMap((team) => all[team] ?? [])
  ).slice(0, PALETTE.length);
  const measure = market?.mode === 'EXCHANGE' ? 'Price of a share' : 'Coins raised';
  part('ranked').textContent = market ? measure : 'Running order';
  part('ranking').replaceChildren(
    ...lines.map(({ name, level, colour }) => {
      const row = tinted(
        make('li', make('bdi', name), make('strong', market ? level.toLocaleString('en') : '')),
        colour,
      );
      row.style.setProperty('--share', String(market ? level / (lines[0]?.level ?? 1) || 0 : 0));
      return row;
    }),
  );
  part('charted').hidden = !market;
  part('about').textContent = market
    ? `Play money${market.traders.length > 0 ? ' · Best traders' : ''}`
    : '';
  part('traders').replaceChildren(
    ...(market?.traders ?? []).map(({ name, worth }) =>
      make('li', make('bdi', name), ` ${worth.toLocaleString('en')}`),
    ),
    ...(market?.mode === 'FUNDING' && market.isOpen
      ? [make('li', 'Back a team from the companion.')]
      : []),
  );
  if (!market || part('show').hidden) return;
  part('measure').textContent =
    `${measure} · ${market.isOpen ? 'the latest trades' : 'the market is closed'}`;
  part('chart').replaceChildren(chartOf(lines, market.moves, part('chart')));
}

function showPodium(podium: NonNullable<Scoreboard['podium']>): void {
  // Skip an unchanged podium, or each trade would replay its animation.
  if (JSON.stringify(podium) === shownPodium) return;
  shownPodium = JSON.stringify(podium);
  part('podium').replaceChildren(
    ...PLACES.map((words, index) => {
      const winners = podium.filter(({ place }) => place === index + 1);
      const names = make('div', ...winners.map(({ name }) => make('bdi', name)));
      const text = winners.map(({ name }) => name).join(' ');
      const longestWord = Math.max(...text.split(' ').map(({ length }) => length));
      names.style.setProperty(
        '--fit',
        String(Math.min(1, 11 / longestWord, Math.sqrt(26 / text.length))),
      );
      return make('li', names, make('strong', words));
    }),
  );
}
