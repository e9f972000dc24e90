import { CARD_SECTIONS, MAIL_TOPICS } from '../../../drizzle/vocabulary.ts';
import { formsFor } from '../forms/editing/forms-for.ts';
import type { Form } from '../forms/form.ts';

export const nameForms = formsFor((api) => api.users.self).$patch({
  name: { name: 'Your name' },
});

/** A list of what is turned off, shown as ticks for what is on. `offered` is all that there is to tick. */
const unticked = (ticks: string, offered: (form?: Form) => readonly string[]) => ({
  isSet: true,
  isDrawn: () => true,
  show: (off: string[]) => ({ [ticks]: offered().filter((each) => !off.includes(each)) }),
  read: (form: Form) => offered(form).filter((each) => !form.all(ticks).includes(each)),
});

export const preferenceForms = formsFor((api) => api.users.self.preferences).$patch({
  card: { hasPublicCard: 'Make my guild card public' },
  mail: {
    mutedMail: {
      label: 'Mail',
      ...unticked('topics', () => MAIL_TOPICS.filter((topic) => topic !== 'NEW_QUESTS')),
    },
    // The one topic that is off until it is asked for.
    wantsNewQuests: {
      label: 'New quests',
      show: (isWanted) => ({ topics: isWanted ? 'NEW_QUESTS' : undefined }),
      read: (form) => form.all('topics').includes('NEW_QUESTS'),
    },
  },
});

export const cardForms = formsFor((api) => api.users.self.card).$patch({
  card: {
    headline: 'About you',
    links: 'Your links',
    hiddenSections: { label: 'Show', ...unticked('sections', () => CARD_SECTIONS) },
    hiddenQuestIds: {
      label: 'Work to show',
      ...unticked('pieces', (form) => form?.all('listed') ?? []),
      show: (hidden, _name, { listed = [] }) => ({
        listed,
        pieces: listed.filter((id) => !hidden.includes(id)),
      }),
    },
    shownTestimonials: {
      label: 'Testimonials to show',
      show: (shown) => ({
        quoted: Object.keys(shown),
        testimonials: Object.keys(shown).filter((id) => shown[id]),
      }),
      read: (form) =>
        Object.fromEntries(
          form.all('quoted').map((id) => [id, form.all('testimonials').includes(id)]),
        ),
    },
  },
});
