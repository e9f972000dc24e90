import { TOTP } from 'otpauth';
import { DEMO_PASSWORD } from './accounts.ts';
import type { Cast } from './cast.ts';
import type { Actor, Stage } from './stage.ts';

/** The first entries of the audit log: a mistyped invitation, its correction, and two-step sign-in. */
export async function makeCorrections(stage: Stage, { admin }: Cast): Promise<void> {
  stage.goBack(5);
  const { user } = await stage.post<{ user: Actor }>(0, admin, '/admin/users', {
    name: 'Demo Carefull',
    email: 'carful@guild.example',
    role: 'GUEST',
  });
  const careful = { id: user.id, name: 'Demo Careful', email: 'careful@guild.example' };
  const { inviteUrl } = await stage.call<{ inviteUrl: string }>(
    2,
    admin,
    'PATCH',
    `/admin/users/${user.id}`,
    careful,
  );
  const password = DEMO_PASSWORD;
  await stage.post(20, null, '/auth/password', {
    token: new URL(inviteUrl).searchParams.get('token'),
    password,
  });

  const { secret } = await stage.post<{ secret: string }>(
    0,
    careful,
    '/users/self/two-step/setup',
    { password },
  );
  const code = new TOTP({ secret }).generate({ timestamp: Date.parse(stage.later(0).now) });
  await stage.post(0, careful, '/users/self/two-step/enable', { code });
}
