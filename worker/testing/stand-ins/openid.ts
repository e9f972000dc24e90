import { generateKeyPair, SignJWT } from 'jose';
import { get } from '../api.ts';

const ISSUER = 'https://id.test';
const { privateKey } = await generateKeyPair('RS256');

export const OPENID = {
  OIDC_ISSUER: ISSUER,
  OIDC_CLIENT_ID: 'guild',
  OIDC_CLIENT_SECRET: 'a secret',
};

const answers = {
  '/.well-known/openid-configuration': {
    issuer: ISSUER,
    authorization_endpoint: `${ISSUER}/authorize`,
    token_endpoint: `${ISSUER}/token`,
    userinfo_endpoint: `${ISSUER}/userinfo`,
  },
};

/** Stands in for the provider, in place of `fetch`. */
export const answerAsProvider = async (url) => Response.json(answers[new URL(url).pathname]);

/**
 * Has the provider put `claims` in its ID token and `userInfo` behind its endpoint. Answers with what
 * the browser then brings back to the callback.
 */
export async function startSigningIn(claims, userInfo) {
  const sub = crypto.randomUUID();
  const { headers } = await get('/auth/oidc/start', undefined, { settings: OPENID });
  const asked = new URL(headers.get('Location')).searchParams;
  answers['/userinfo'] = { sub, email: claims.email, ...userInfo };
  answers['/token'] = {
    access_token: 'a token',
    token_type: 'Bearer',
    id_token: await new SignJWT({ ...claims, sub, nonce: asked.get('nonce') })
      .setProtectedHeader({ alg: 'RS256' })
      .setIssuer(ISSUER)
      .setAudience(OPENID.OIDC_CLIENT_ID)
      .setIssuedAt()
      .setExpirationTime('1h')
      .sign(privateKey),
  };
  return {
    query: { code: 'a-code', state: asked.get('state') },
    headers: { Cookie: headers.get('Set-Cookie').split(';')[0] },
    settings: OPENID,
  };
}
