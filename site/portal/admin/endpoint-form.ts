import type { EndpointEvent, EndpointFormat } from '../../../drizzle/vocabulary.ts';
import { formsFor } from '../forms/editing/forms-for.ts';

export const EVENT_LABELS: Record<EndpointEvent | 'ping', string> = {
  'student.eligible': 'A student passes both tutorials',
  'student.ranked_up': 'A student reaches a rank',
  'student.graduated': 'A student graduates',
  'quest.posted': 'A quest goes on the board',
  'quest.delivered': 'Work is delivered',
  'quest.escalated': 'A quest is escalated',
  'quest.completed': 'A quest is completed',
  ping: 'A test',
};

export const FORMAT_LABELS: Record<EndpointFormat, string> = {
  json: 'Signed JSON',
  slack: 'Slack',
  discord: 'Discord',
};

export const endpointForms = formsFor((api) => api.admin.endpoints[':id']).$patch(
  {
    edit: { url: 'Address', format: { label: 'Format', labels: FORMAT_LABELS }, events: 'Events' },
  },
  { isPaused: 'It has a button of its own.' },
);

export const ENDPOINT_FIELD_NAMES = { url: 'The address', events: 'The choice of events' };
