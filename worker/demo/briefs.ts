import type { Rank, Track } from '../../drizzle/vocabulary.ts';

export interface Brief {
  title: string;
  description: string;
  rank: Rank;
  track?: Track;
  acceptanceCriteria: string[];
  techStack: string[];
  estimatedHours: number;
  deliverables?: string[];
  partySize?: number;
}

export const BRIEFS = {
  tariff: {
    title: 'Compare three tariffs side by side',
    description: 'Customers ask which one suits them, and we answer by phone.',
    rank: 'E',
    techStack: ['TypeScript'],
    acceptanceCriteria: ['The cheapest for a given usage is marked'],
    estimatedHours: 8,
  },
  warranty: {
    title: 'Look up a warranty by serial number',
    description: 'One field, and the date on which the cover ends.',
    rank: 'F',
    techStack: ['JavaScript'],
    acceptanceCriteria: ['An unknown number gets a helpful answer'],
    estimatedHours: 4,
  },
  brochure: {
    title: 'Make the brochure download on phones',
    description: 'The link opens a blank tab.',
    rank: 'F',
    techStack: ['HTML'],
    acceptanceCriteria: ['It downloads on an iPhone'],
    estimatedHours: 2,
  },
  referral: {
    title: 'Add a referral code to the quote',
    description: 'We want to thank those who send us customers.',
    rank: 'F',
    techStack: ['JavaScript'],
    acceptanceCriteria: ['The code is in the mail that we get'],
    estimatedHours: 3,
  },
  chatbot: {
    title: 'Put a chat bubble on the home page',
    description: 'For questions out of hours.',
    rank: 'F',
    techStack: ['JavaScript'],
    acceptanceCriteria: ['It can be closed by keyboard'],
    estimatedHours: 3,
  },

  footer: {
    title: 'Put our company number in the footer',
    description: 'The law asks for it on every page.',
    rank: 'F',
    techStack: ['HTML'],
    acceptanceCriteria: ['It shows on every page'],
    estimatedHours: 2,
  },
  microchip: {
    title: 'Check microchip numbers as they are typed',
    description: 'Volunteers drop a digit, and we find out at the vet.',
    rank: 'F',
    techStack: ['JavaScript'],
    acceptanceCriteria: ['A number without 15 digits is refused, with the reason'],
    estimatedHours: 2,
  },
  redirects: {
    title: 'Redirect our old blog addresses',
    description: 'Links from before the redesign lead to an error.',
    rank: 'F',
    techStack: ['Node.js'],
    acceptanceCriteria: ['Each old address leads to its article'],
    estimatedHours: 2,
  },

  contactForm: {
    title: 'Validate the quote request form',
    description:
      'People send us quote requests with no postcode, and we cannot price a roof without one. Check each field before the form is sent.',
    rank: 'F',
    techStack: ['HTML', 'JavaScript'],
    estimatedHours: 3,
    acceptanceCriteria: [
      'A missing postcode shows a message beside the field',
      'What was typed stays in the form',
      'It works by keyboard alone',
    ],
  },
  adoptionCards: {
    title: 'Make the adoption cards fit a phone',
    description:
      'Most of our visitors are on phones, where the animal cards run off the side of the screen.',
    rank: 'F',
    techStack: ['CSS'],
    estimatedHours: 4,
    acceptanceCriteria: ['No sideways scrolling at 360 px', 'Photos keep their proportions'],
  },
  meterImport: {
    title: 'Import smart meter readings from CSV',
    description:
      'Customers send us exports from three meter brands. Read all three into our `readings` table.',
    rank: 'D',
    track: 'INTERN',
    techStack: ['Python', 'PostgreSQL'],
    estimatedHours: 14,
    acceptanceCriteria: [
      'All three sample files import',
      'A bad row is reported with its line number',
      'Importing a file twice adds nothing',
    ],
  },
  savings: {
    title: 'Add a savings calculator to the home page',
    description:
      'Visitors should enter their monthly bill and see what panels would save them in a year.\n\nThe formula is in `docs/savings.md`. Keep the **existing colours and type**; no new libraries, please.',
    rank: 'E',
    techStack: ['TypeScript', 'React'],
    estimatedHours: 8,
    deliverables: ['A pull request', 'A screenshot at phone width'],
    acceptanceCriteria: [
      'The yearly saving matches the five worked examples',
      'An empty or negative bill shows a clear message',
      'The result is announced to screen readers',
    ],
  },
  invoices: {
    title: 'Download invoices as PDF',
    description:
      'Customers ask for PDF invoices by mail every month. Give them a button on the billing page.',
    rank: 'D',
    track: 'INTERN',
    techStack: ['Node.js', 'Express'],
    estimatedHours: 12,
    acceptanceCriteria: [
      'Each invoice has a download button',
      'The PDF shows our address and tax number',
      'A customer can fetch only their own invoices',
    ],
  },
  rota: {
    title: 'Show the volunteer rota as a week view',
    description:
      'The rota is one long list today. Volunteers want to see a week at a glance and spot the gaps.',
    rank: 'D',
    track: 'INTERN',
    techStack: ['Vue', 'CSS'],
    estimatedHours: 10,
    acceptanceCriteria: [
      'Seven days show side by side on a laptop',
      'Unfilled shifts stand out',
      'It prints on one page',
    ],
  },
  donateButton: {
    title: 'Fix the donate button in Safari',
    description:
      'On iPhones the donate button does nothing on the first tap. We lose donations every day.',
    rank: 'F',
    techStack: ['JavaScript'],
    estimatedHours: 2,
    acceptanceCriteria: ['The first tap opens the donation form', 'A test covers the cause'],
  },
  portal: {
    title: 'Build a customer portal for live panel output',
    description:
      'Customers want to see what their roof is making.\n\n## Scope\n\n- Sign in with the account that they already have\n- A chart of today, this month and this year\n- An alert when output drops for three days\n\nThe readings API exists and is documented in the repository. Smaller pieces are posted as sub-quests.',
    rank: 'C',
    track: 'INTERN',
    techStack: ['TypeScript', 'React', 'PostgreSQL'],
    estimatedHours: 40,
    partySize: 3,
    acceptanceCriteria: [
      'A customer sees only their own roof',
      'The chart loads in under a second with a year of data',
      'The alert mail is sent once for each drop',
    ],
  },
  portalIcons: {
    title: 'Draw weather icons for the output chart',
    description: 'The chart needs six small weather icons, to explain why a day was good or poor.',
    rank: 'F',
    techStack: ['SVG'],
    estimatedHours: 3,
    acceptanceCriteria: ['Six icons, each under 1 kB', 'Each is clear at 16 px, in light and dark'],
  },
  portalAlert: {
    title: 'Write the low-output alert mail',
    description:
      'A template for the mail that tells a customer that their panels may need cleaning.',
    rank: 'E',
    techStack: ['HTML'],
    estimatedHours: 4,
    acceptanceCriteria: ['It reads well as plain text too', 'It links to the booking page'],
  },
  search: {
    title: 'Filter adoptable animals by age and size',
    description:
      'Families scroll through ninety animals to find a small, older dog. Add filters above the list.',
    rank: 'E',
    techStack: ['Vue'],
    estimatedHours: 6,
    partySize: 2,
    acceptanceCriteria: [
      'Filters combine, and stay in the address bar',
      'An empty result suggests what to loosen',
    ],
  },
  kennels: {
    title: 'Show which kennels are free',
    description: 'The front desk walks round to count free kennels. Show them on one screen.',
    rank: 'F',
    techStack: ['Vue'],
    estimatedHours: 5,
    partySize: 2,
    acceptanceCriteria: [
      'Each kennel shows as free or taken',
      'It reads well from two metres away',
    ],
  },
  altText: {
    title: 'Add alt text to the photo uploader',
    description: 'Staff should be asked to describe each photo when they upload it.',
    rank: 'F',
    techStack: ['PHP', 'HTML'],
    estimatedHours: 3,
    acceptanceCriteria: [
      'The uploader has a required description field',
      'The description becomes the alt text',
    ],
  },
  sitemap: {
    title: 'Generate a sitemap at build time',
    description: 'Search engines miss our town pages. List every page in `sitemap.xml`.',
    rank: 'F',
    techStack: ['Node.js'],
    estimatedHours: 2,
    acceptanceCriteria: ['Every public page is listed', 'Drafts are left out'],
  },
  firmware: {
    title: 'Port the inverter log parser to C++20',
    description: 'The parser runs on our gateways and no longer builds with the current toolchain.',
    rank: 'B',
    track: 'INTERN',
    techStack: ['C++', 'CMake'],
    estimatedHours: 24,
    acceptanceCriteria: [
      'It builds with no warnings',
      'Its output matches the old parser on the sample logs',
    ],
  },
  newsletter: {
    title: 'Move the newsletter sign-up into the footer',
    description: 'The pop-up annoys people. Put the same form in the footer instead.',
    rank: 'F',
    techStack: ['HTML', 'CSS'],
    estimatedHours: 2,
    acceptanceCriteria: ['The pop-up is gone', 'Sign-ups still reach the list'],
  },
  glossary: {
    title: "Write a glossary for the guild's handbook",
    description:
      'New students meet twenty new words in their first week. Explain each in a sentence.',
    rank: 'F',
    techStack: ['Markdown'],
    estimatedHours: 2,
    acceptanceCriteria: ['Twenty terms, in alphabetical order', 'No definition leans on another'],
  },
  supporters: {
    title: 'List the addresses of people who follow other shelters',
    description: 'Collect them from public pages, so that we can write to them about our appeal.',
    rank: 'D',
    track: 'INTERN',
    techStack: ['Python'],
    estimatedHours: 8,
    acceptanceCriteria: ['A spreadsheet with a name and an address on each row'],
  },
  lookAlike: {
    title: 'Build a copy of a customer sign-in page',
    description:
      'It should look just like the real one. This demo company is the kind that approval is for.',
    rank: 'E',
    techStack: ['HTML', 'CSS'],
    estimatedHours: 5,
    acceptanceCriteria: ['It cannot be told from the original'],
  },
  overlap: {
    title: 'The offers page is jumbled on tablets',
    description:
      'The button sits on top of the words, and the picture runs off the side. I have attached what I see.',
    rank: 'F',
    techStack: ['CSS', 'HTML'],
    estimatedHours: 2,
    acceptanceCriteria: ['The words can be read on a tablet', 'The whole picture shows'],
  },
  vague: {
    title: 'Our foster page looks wrong',
    description: 'It was fine until we added a photo. I do not know what is involved.',
    rank: 'F',
    techStack: [],
    estimatedHours: 2,
    acceptanceCriteria: ['It looks as it did before, with the photo'],
  },
  reminders: {
    title: 'Remind customers the day before a survey',
    description:
      'One survey in ten is missed. Read tomorrow’s bookings from our calendar, and mail each customer.',
    rank: 'D',
    track: 'INTERN',
    techStack: ['Python'],
    estimatedHours: 10,
    acceptanceCriteria: ['Each customer gets one mail', 'A cancelled booking gets none'],
  },
  opening: {
    title: 'Say whether we are open right now',
    description: 'Put “Open until 5” or “Closed” at the top of every page.',
    rank: 'F',
    techStack: ['JavaScript'],
    estimatedHours: 3,
    acceptanceCriteria: ['It follows our opening hours', 'It is right in summer time'],
  },
  appeal: {
    title: 'Run our winter appeal online',
    description: 'We want a page that tells the story, and shows how much has been raised so far.',
    rank: 'F',
    techStack: [],
    estimatedHours: 9,
    acceptanceCriteria: ['Visitors can read about the appeal', 'Visitors can see the total'],
  },
  appealStory: {
    title: 'Tell the story of the cold snap',
    description: 'One page, with the text and the three pictures that the shelter has sent.',
    rank: 'F',
    techStack: ['HTML', 'CSS'],
    estimatedHours: 3,
    acceptanceCriteria: ['It reads well on a small screen'],
  },
  appealTotal: {
    title: 'Chart the total raised as a thermometer',
    description: 'The shelter types in the total each evening, and the thermometer fills up.',
    rank: 'E',
    techStack: ['JavaScript'],
    estimatedHours: 6,
    acceptanceCriteria: ['A screen reader says the total and the target'],
  },
} satisfies Record<string, Brief>;
