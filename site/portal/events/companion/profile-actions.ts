import type { AstroGlobal } from 'astro';
import { PROFILE_FIELDS } from '../../../../drizzle/vocabulary.ts';
import { withQuery } from '../../address.ts';
import { withCommas } from '../../forms/editing/field-kinds.ts';
import { formsFor } from '../../forms/editing/forms-for.ts';
import { done } from '../../forms/flash.ts';
import type { Form } from '../../forms/form.ts';

export const profileForms = formsFor((api) => api.profiles.user).$patch({
  profile: {
    name: 'Name',
    headline: 'Headline',
    major: 'Major or field',
    year: 'Year',
    skills: { label: 'Skills', ...withCommas },
    links: 'Links',
    visibility: {
      label: 'Show',
      show: (visibility) => ({ shown: PROFILE_FIELDS.filter((field) => visibility[field]) }),
      read: (form) =>
        Object.fromEntries(
          PROFILE_FIELDS.map((field) => [field, form.all('shown').includes(field)]),
        ),
    },
    onWall: 'Name me on live walls',
    sharesQuiz: 'Show my working style',
    public: {
      label: 'Anyone with its link can see my profile',
      show: (isPublic, name) => ({ [name]: String(isPublic) }),
      read: (form, name) => (form.optional(name) ? form.text(name) === 'true' : null),
    },
  },
});

/** Carries out a form of the ProfileEditor. */
export async function actOnProfile(
  page: AstroGlobal,
  posted: Form,
  afterSaving?: string,
): Promise<Response | undefined> {
  const { user } = page.locals.api.profiles;
  const here = withQuery(page.url, {});
  const saved = (message: string) => done(page, here, message);
  if (posted.intent === 'profile') {
    const changed = await profileForms.profile.save(page, posted, {
      read: async () => (await posted.send(user.$get()))?.profile,
      send: (json) => user.$patch({ json }),
    });
    if (changed) return done(page, afterSaving ?? here, 'Your profile is saved.');
  }
  if (posted.intent === 'image') {
    const changed = await posted.send(
      posted.isChecked('remove')
        ? user.avatar.$delete()
        : user.avatar.$put({}, { init: { body: await posted.bytes('image') } }),
    );
    if (changed && !changed.profile.avatar) return saved('Your picture is removed.');
    if (changed)
      return saved(
        `Your picture is saved${changed.profile.visibility.avatar ? '' : '. Others see it once you save with “Show my picture” on'}.`,
      );
  }
  if (posted.intent === 'renew' && (await posted.send(user['connect-code'].$post())))
    return saved('You have a new code. The old one no longer works.');

  return undefined;
}
