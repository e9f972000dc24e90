import type { AstroGlobal } from 'astro';
import { asParameter } from '../../address.ts';
import { formsFor } from '../../forms/editing/forms-for.ts';
import { done } from '../../forms/flash.ts';
import type { Form } from '../../forms/form.ts';
import { eventAt } from '../event-page.ts';

export const teamForms = formsFor((api) => api.events[':id'][':year'].teams[':teamId']).$patch(
  { page: { name: 'Team name', pitch: 'Pitch', links: 'Links' }, prize: { prize: 'Prize' } },
  { renewCode: 'It has a button of its own.' },
);

/** Carries out a form on a team's page. */
export async function actOnTeam(page: AstroGlobal, form: Form): Promise<Response | undefined> {
  const { routes, param: event, companion } = eventAt(page);
  const team = routes.teams[':teamId'];
  const param = { ...event, teamId: asParameter(page.params.teamId) };
  const [list, here] = [`${companion}/teams`, `${companion}/teams/${param.teamId}`];
  const save = async (intent: keyof typeof teamForms, message: string) =>
    (await teamForms[intent].save(page, form, {
      id: param.teamId,
      read: async () => (await form.send(team.$get({ param })))?.team,
      send: (json) => team.$patch({ param, json }),
    })) && done(page, here, message);
  const then = (to: string, answer?: { message: string }) =>
    answer && done(page, to, answer.message);
  switch (form.intent) {
    case 'page':
      return save('page', 'The project page is saved.');
    case 'renew':
      return (
        (await form.send(team.$patch({ param, json: { renewCode: true } }))) &&
        done(page, here, 'The team has a new code.')
      );
    case 'prize':
      return save('prize', 'The prize is saved.');
    case 'image': {
      const changed = await form.send(
        form.isChecked('remove')
          ? team.image.$delete({ param })
          : team.image.$put({ param }, { init: { body: await form.bytes('image') } }),
      );
      return (
        changed && done(page, here, `The image is ${changed.team.imageUrl ? 'saved' : 'removed'}.`)
      );
    }
    case 'card':
      return then(
        here,
        await form.send(team.card.$put({ param, json: { shown: form.text('shown') === 'true' } })),
      );
    case 'leave':
      return then(list, await form.send(team.leave.$post({ param })));
    case 'remove-member':
      return then(
        here,
        await form.send(
          team.members[':registrationId'].$delete({
            param: { ...param, registrationId: asParameter(form.text('registrationId')) },
          }),
        ),
      );
    case 'remove':
      return then(list, await form.send(team.$delete({ param })));
    default:
      return undefined;
  }
}
