export const DEMO_PASSWORD = 'guildhall-demo';

export const DEMO_ACCOUNTS = [
  { email: 'client@acme.example', title: 'Client', about: 'Has a delivery to accept' },
  { email: 'student@guild.example', title: 'Student', about: 'Has a revision to make' },
  { email: 'intern@guild.example', title: 'Intern', about: 'Sees both tracks' },
  { email: 'newcomer@guild.example', title: 'New student', about: 'Starts with the tutorials' },
  { email: 'reviewer@guild.example', title: 'Reviewer', about: 'Has work to review' },
  { email: 'admin@guild.example', title: 'Admin', about: 'Manages people' },
] as const;
