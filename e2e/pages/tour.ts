import { expect } from '@playwright/test';

// Placeholders in the paths below: `{words}` is the demo quest that a search for those words finds.
// `[slug]` is that demo event. `<name>` is an id from the demo, such as its student's or its newest
// company's. `(field)` is that link in the mail that invites someone to a company.
export const PAGES = {
  stranger: [
    '/',
    '/login',
    '/login/code',
    '/register',
    '/forgot',
    '/about',
    '/terms',
    '/privacy',
    '/set-password?token=x',
    '(linkUrl)',
    '(unsubscribeUrl)',
    '/demo/mail',
    '/reference',
    '/reference/tickets',
    '/reference/outgoing',
    '/cards/<student>',
    '/profile/<profile>',
    '/events',
    '[demo-day]',
    '/wall[build-week]',
    '/stage[build-week]',
    '/companion[lightning-talks]/teams',
    '[lightning-talks]',
    '[build-week]/feedback',
    '[build-week]/feedback/attendee',
  ],
  guest: [
    '/membership',
    '/account',
    '/events/new',
    '[build-week]ticket',
    '[build-week]ticket/renew',
  ],
  newcomer: ['/dashboard', '/quests', '/notifications'],
  student: [
    '/dashboard',
    '/quests?q=nothing+matches',
    '{savings}',
    '{savings}/conversation',
    '{kennels}',
    '/leaderboard',
    '/companion[build-week]',
    '/companion[build-week]/journal',
    '/companion[build-week]/profile',
    '/companion[build-week]/teams',
    '/companion[build-week]/teams/<team>',
    '/companion[build-week]/market',
    '/companion[build-week]/quiz',
    '/account/event-profile',
    '/account/two-step',
    '/account/card',
    '{jumbled}',
    '/account/devices',
    '/account/keys',
    '/account/data',
    '/connect/<code>',
    '/account',
    '/notifications',
  ],
  intern: [
    '/quests',
    '{customer portal}',
    '{meter}',
    '{warranty}',
    '/earnings',
    `/earnings?year=${new Date().getUTCFullYear()}`,
    '{cleaning}',
    '[build-week]/door',
    '[demo-day]/manage',
    '[demo-day]/manage/add',
    '[demo-day]/manage/contest',
    '[build-week]/manage/contest',
    '[build-week]/manage/quiz',
    '[demo-day]/manage/questions',
    '[demo-day]/manage/venues',
    '[demo-day]/manage/venues?venue=<venue>',
    '[demo-day]/manage/messages',
    '[lightning-talks]/manage/feedback/attendee',
    '[lightning-talks]/manage/feedback/attendee/submissions',
    '[lightning-talks]/manage/feedback/attendee/builder',
  ],
  client: [
    '/company',
    '/quests',
    '/company/quests/new',
    '{invoices}',
    '{invoices}/request-changes',
    '{invoices}/accept',
    '{jumbled}',
    '{survey}',
    '{sitemap}/edit',
    '{newsletter}',
    '{invoices}/receipt',
    '{postcode}',
    '{referral}',
    '/payments',
    '/company/team',
  ],
  reviewer: [
    '/review',
    '/review/escalations',
    '/review/reports',
    '/review/reports?show=hidden',
    '/admin/students',
    '{safari}',
    '{microchip}',
    '{rota}',
    '{foster}',
    '{right now}',
    '{winter appeal}',
    '{thermometer}',
    '/insight',
    '/companion[build-week]/judging',
  ],
  admin: [
    '/admin',
    '/admin/guild',
    '/admin/deliveries',
    '/admin/mail',
    '/admin/endpoints',
    '/admin/endpoints/<endpoint>',
    '/admin/github',
    '/admin/payments',
    '/admin/money',
    '/admin/money/invoices',
    '/admin/money/ledger',
    '/payments/<payment>',
    '/admin/audit',
    '/admin/roster',
    '/admin/students',
    '/admin/companies',
    '/admin/companies/<company>',
    '/admin/applications',
    '/admin/people/<student>',
    '[demo-day]/manage/details',
    '[hack-night]/manage/team',
    '[demo-day]/manage/poster',
    '[demo-day]/manage/badges',
    '[build-week]/manage/badges',
    '/company/quests/new',
  ],
};

export const LOOKS = [
  { viewport: { width: 360, height: 740 }, colorScheme: 'dark' },
  { viewport: { width: 1280, height: 800 }, colorScheme: 'light' },
];

export async function pathOf(guild, template) {
  if (template.startsWith('(')) {
    const email = `${crypto.randomUUID()}@acme.example`;
    await guild.call('POST', '/company/colleagues', await guild.tokenOf('client'), {
      name: 'Test Colleague',
      email,
    });
    const { mail } = await guild.call('GET', `/demo/mail?to=${email}`);
    return mail[0][template.slice(1, -1)].replace(guild.url, '');
  }
  if (template.endsWith('/<team>')) {
    const list = await pathOf(guild, template.replace('/<team>', ''));
    const { teams } = await guild.call('GET', list.replace('/companion', '/events'));
    return `${list}/${teams[0].id}`;
  }
  if (template.endsWith('=<venue>')) {
    const page = await pathOf(guild, template.replace('<venue>', ''));
    const { event } = await guild.call('GET', page.replace(/^\/event(.*)\/manage.*/, '/events$1'));
    return page + event.locations[0].id;
  }
  if (template.includes('<')) {
    const { user } = await guild.call('GET', '/users/self', await guild.tokenOf('student'));
    const { companies } = await guild.call('GET', '/admin/companies', await guild.tokenOf('admin'));
    const { endpoints } = await guild.call('GET', '/admin/endpoints', await guild.tokenOf('admin'));
    const { payments } = await guild.call(
      'GET',
      '/payments?status=DUE',
      await guild.tokenOf('admin'),
    );
    const { profile } = await guild.call('GET', '/profiles/user', await guild.tokenOf('intern'));
    return template.replace(
      /<(\w+)>/,
      (_, name) =>
        ({
          company: companies[0].id,
          student: user.id,
          payment: payments[0].id,
          endpoint: endpoints[0].id,
          profile: profile.profileId,
          code: profile.connectCode,
        })[name],
    );
  }
  const [, area, slug, page] = /^(.*)\[(.+)\](.*)/.exec(template) ?? [];
  if (slug) {
    const { events } = await guild.call(
      'GET',
      '/events/mine',
      await guild.tokenOf(page.startsWith('ticket') ? 'guest' : 'intern'),
    );
    const { year, registration } = events.find(({ id }) => id === slug);
    return page.startsWith('ticket')
      ? page.replace('ticket', `/ticket/${registration.ticket}`)
      : `${area || '/event'}/${slug}/${year}${page}`;
  }
  const [, words, rest] = /^\{(.+)\}(.*)/.exec(template) ?? [];
  return words ? `/quests/${(await guild.find(words)).id}${rest}` : template;
}

export const tokenFor = (guild, role) => (role === 'stranger' ? undefined : guild.tokenOf(role));

export const expectToFit = async (page) =>
  expect(
    await page.evaluate('document.documentElement.scrollWidth - innerWidth'),
    page.url(),
  ).toBeLessThanOrEqual(0);
