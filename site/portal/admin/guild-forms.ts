import type { AstroGlobal } from 'astro';
import { RANKS } from '../../../drizzle/vocabulary.ts';
import { amount } from '../forms/editing/field-kinds.ts';
import { formsFor } from '../forms/editing/forms-for.ts';
import type { Form } from '../forms/form.ts';
import { PAYMENT_MODE_LABELS } from '../money.ts';

/** "12,5 %" is 12.5. What is no number goes to the API as typed, to be refused there. */
function percentIn(form: Form, name: string): number | null {
  const typed = form.optional(name)?.replace('%', '').replace(',', '.');
  if (typed === undefined) return null;
  return Number.isFinite(Number(typed)) ? Number(typed) : (typed as never);
}

export const guildForms = formsFor((api) => api.admin.guild).$patch({
  identity: {
    name: { label: 'Name', read: (form) => form.text('name') },
    tagline: 'Tagline',
    contactEmail: 'Contact address',
    accent: {
      label: 'Accent',
      read: (form) => (form.isChecked('usualAccent') ? null : form.text('accent')),
    },
  },
  rules: {
    companyApproval: 'New companies need approval',
    eventHosts: 'Who may host events',
    reviewRevisions: 'A senior reviews revisions',
    staffTwoStep: 'Staff must use a second step',
  },
  zone: { timeZone: 'Time zone' },
  bootcamp: { bootcampTracks: 'Tracks', bootcampWeeks: 'Weeks' },
  pages: { about: 'About', terms: 'Terms', privacy: 'Privacy' },
  mode: { payments: { label: 'Payments', labels: PAYMENT_MODE_LABELS }, currency: 'Currency' },
  prices: {
    feePercent: { label: "The guild's fee", read: percentIn },
    paymentDays: 'Days to pay for a ticket',
    membershipFee: { label: "A year's membership", ...amount },
    suggestedPrices: {
      label: 'Suggested price',
      show: (prices, name, extras) =>
        Object.fromEntries(
          Object.entries(prices).flatMap(([rank, price]) =>
            Object.entries(amount.show(price, `${name}.${rank}`, extras)),
          ),
        ),
      read: (form, name) =>
        Object.fromEntries(
          RANKS.flatMap((rank) => {
            const price = amount.read(form, `${name}.${rank}`);
            return price ? [[rank, price]] : [];
          }),
        ),
      wordsOfPart: amount.words,
    },
  },
  invoices: {
    invoiceDetails: 'Legal name and address',
    paymentInstructions: 'How to pay by hand',
    taxId: 'Tax id',
    taxPercent: { label: 'Tax rate', read: percentIn },
  },
});

/** Saves whichever of the settings' forms was posted. */
export function saveGuildForm(page: AstroGlobal, posted: Form) {
  const { guild: route } = page.locals.api.admin;
  return Object.values(guildForms)
    .find(({ intent }) => intent === posted.intent)
    ?.save(page, posted, {
      id: 'the only one',
      read: async () => (await posted.send(route.$get()))?.guild,
      send: (json) => route.$patch({ json }),
    });
}
