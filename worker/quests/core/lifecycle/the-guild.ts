import type { User } from '../../../accounts/user.ts';

/** The actor for steps that no person takes, such as an automatic acceptance. It sees what staff see. */
export const THE_GUILD: User = {
  id: 'the-guild',
  name: 'The guild',
  email: '',
  emailVerified: false,
  role: 'REVIEWER',
  rank: 'F',
  xp: 0,
  active: true,
  hasTwoStep: false,
  needsTwoStep: false,
  createdAt: new Date(0).toISOString(),
  company: null,
  bootcamp: null,
};
