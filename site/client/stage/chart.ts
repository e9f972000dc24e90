import type { Scoreboard } from '../../../drizzle/documents.ts';

export interface Line {
  /** The team's index in the scoreboard's `teams`. */
  team: number;
  name: string;
  level: number;
  colour: string;
}

const LONGEST_NAME = 18;

function draw(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): SVGElement {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** Each team's level after each of the latest trades. `lines` come highest first. */
export function chartOf(
  lines: Line[],
  moves: NonNullable<Scoreboard['market']>['moves'],
  frame: HTMLElement,
): SVGElement {
  const { clientWidth: width, clientHeight: height } = frame;
  const em = Number.parseFloat(getComputedStyle(frame).fontSize);
  const series = lines.map((line) => {
    const levels = [line.level];
    for (const [team, change] of moves.toReversed())
      levels.unshift((levels[0] ?? 0) - (team === line.team ? change : 0));
    return { ...line, levels: levels.length > 1 ? levels : [line.level, line.level] };
  });
  const highest = Math.max(10, ...series.flatMap(({ levels }) => levels));
  const step =
    [1, 2, 5, 10]
      .map((each) => each * 10 ** Math.floor(Math.log10(highest / 5)))
      .find((each) => each * 5 >= highest) ?? highest;
  const ticks = Array.from({ length: Math.ceil(highest / step) + 1 }, (_, index) => index * step);
  const [left, right] = [
    (0.6 * highest.toLocaleString('en').length + 1) * em,
    width - Math.min(width / 3, 11 * em),
  ];
  const heightOf = (level: number) =>
    height - em - ((height - 2 * em) * level) / (ticks.at(-1) ?? 1);

  // The names of teams with close values are moved apart, and kept inside the chart.
  let above = -Infinity;
  const nameAt = series.map(
    ({ level }, index) =>
      (above = Math.min(
        Math.max(heightOf(level), above + 1.2 * em),
        height - (series.length - index) * 1.2 * em + 0.5 * em,
      )),
  );

  return draw(
    'svg',
    { viewBox: `0 0 ${width} ${height}`, 'aria-hidden': 'true' },
    ...ticks.flatMap((tick) => [
      draw('path', { class: 'rule', d: `M${left} ${heightOf(tick)}H${right}` }),
      draw(
        'text',
        { class: 'tick', x: left - em / 2, y: heightOf(tick) },
        tick.toLocaleString('en'),
      ),
    ]),
    ...series.flatMap(({ levels, level, colour, name }, index) => {
      const points = levels.map(
        (each, at) => `${left + ((right - left) * at) / (levels.length - 1)},${heightOf(each)}`,
      );
      const letters = Array.from(name);
      return [
        draw('polyline', { points: points.join(' '), stroke: colour }),
        draw('circle', { cx: right, cy: heightOf(level), r: em / 3.5, fill: colour }),
        draw(
          'text',
          { x: right + 0.7 * em, y: nameAt[index] ?? 0, fill: colour },
          letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join('')}…` : name,
        ),
      ];
    }),
  );
}
