import type { AstroGlobal } from 'astro';
import { PODIUM } from '../../../../drizzle/vocabulary.ts';
import { asParameter } from '../../address.ts';
import type { Form } from '../../forms/form.ts';
import { placeName } from '../../labels.ts';
import { contestForms, contestValues } from './contest-forms.ts';
import { eventAt } from '../event-page.ts';

/** Carries out a form on the organisers' contest page, and answers with what happened. */
export async function actOnContest(page: AstroGlobal, form: Form): Promise<string | undefined> {
  const { routes, param, path } = eventAt(page);
  const step = async (json: Parameters<typeof routes.contest.$patch>[0]['json'], message: string) =>
    (await form.send(routes.contest.$patch({ param, json }))) && message;
  const isOn = form.text('to') === 'true';
  switch (form.intent) {
    case 'settings':
      return (
        (await contestForms.settings.save(page, form, {
          id: path,
          async read() {
            const answer = await form.send(routes.contest.$get({ param }));
            return answer && contestValues(answer.contest);
          },
          send: (_changes, json) => routes.contest.$put({ param, json }),
          always: true,
        })) && 'The contest is saved.'
      );
    case 'stage':
      return step(
        { onStage: form.optional('teamId') ?? null },
        'The projector and the judges now show it.',
      );
    case 'round':
      return step({ isRoundOpen: isOn }, `The round is ${isOn ? 'open' : 'closed'}.`);
    case 'market':
      return step({ isMarketOpen: isOn }, `The market is ${isOn ? 'open' : 'closed'}.`);
    case 'reveal': {
      const json = { revealed: form.number('to') };
      const shown = await form.send(routes.contest.$patch({ param, json }));
      if (!shown) return undefined;
      const place = PODIUM + 1 - shown.contest.revealed;
      return shown.podium.some((team) => team.place === place)
        ? 'It is on the projector.'
        : `No team came ${placeName(place)}, because of a tie or too few scored teams. There is nothing to show for that place.`;
    }
    case 'publish':
      return step(
        isOn ? { isPublished: true } : { isPublished: false, revealed: 0 },
        isOn
          ? 'The results are published, and the teams are told.'
          : 'The results are hidden again.',
      );
    case 'final':
      return (
        (await form.send(
          routes.rounds.$post({ param, json: { best: form.number('best') as number } }, form.once),
        )) && 'The next round has begun.'
      );
    case 'take-back':
      return (
        (await form.send(routes.rounds.latest.$delete({ param }, form.once))) &&
        'The round before is open again.'
      );
    case 'judge':
      return (
        (await form.send(routes.judges.$post({ param, json: { email: form.text('email') } }))) &&
        'They are asked to judge.'
      );
    case 'remove-judge':
      return (
        await form.send(
          routes.judges[':userId'].$delete({
            param: { ...param, userId: asParameter(form.text('userId')) },
          }),
        )
      )?.message;
    default:
      return undefined;
  }
}
