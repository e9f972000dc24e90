import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import Provider from 'oidc-provider';

export const CLIENT = { client_id: 'guild-hall', client_secret: 'a secret for the provider tests' };

/**
 * A real OpenID Connect provider on loopback. Whatever address is typed signs in, and is verified
 * unless a checkbox says otherwise. Its own development pages would load a font from another host.
 */
export async function startProvider(port, guildUrl) {
  const issuer = `http://127.0.0.1:${port}`;
  const provider = new Provider(issuer, {
    clients: [{ ...CLIENT, redirect_uris: [`${guildUrl}/api/auth/oidc/callback`] }],
    claims: { email: ['email', 'email_verified'], profile: ['name'] },
    pkce: { required: () => true },
    features: { devInteractions: { enabled: false } },
    findAccount: (_context, accountId) => {
      const [email, unverified] = accountId.split(' ');
      return {
        accountId,
        claims: () => ({
          sub: accountId,
          email,
          email_verified: !unverified,
          name: 'Provider Person',
        }),
      };
    },
  });

  provider.use(async (context, next) => {
    if (!context.path.startsWith('/interaction/')) return next();
    if (context.method === 'GET') {
      context.type = 'html';
      context.body = `<form method="post"><input name="email" aria-label="Address"><input type="checkbox" name="unverified" aria-label="Unverified"><button>Allow</button><button name="deny">Deny</button></form>`;
      return;
    }
    const form = new URLSearchParams(await text(context.req));
    const accountId = form.get('email') + (form.has('unverified') ? ' unverified' : '');
    const grant = new provider.Grant({ accountId, clientId: CLIENT.client_id });
    grant.addOIDCScope('openid email profile');
    const result = form.has('deny')
      ? { error: 'access_denied' }
      : { login: { accountId }, consent: { grantId: await grant.save() } };
    context.redirect(await provider.interactionResult(context.req, context.res, result));
  });

  const server = provider.listen(port, '127.0.0.1');
  await once(server, 'listening');
  return { issuer, stop: () => server.close().closeAllConnections() };
}
