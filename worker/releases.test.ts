import { describe, expect, it } from 'vitest';
import latest from '../releases/cb5df4c/openapi.json';
import released from '../releases/e168775/openapi.json';
import { get, ok } from './testing/api.ts';
import { breaksBetween } from './testing/rules/compatibility.ts';

describe('a program written against a release', () => {
  it('finds every route, field and status of cb5df4c, and is asked for nothing new', async () => {
    expect(breaksBetween(latest, await ok(get('/openapi.json')))).toEqual([]);
  });

  it('finds those of e168775 too', async () => {
    expect(breaksBetween(released, await ok(get('/openapi.json')))).toEqual([
      // Absent only where no event is named, which the release refused.
      'GET /api/interactions/journal 200.event is no longer required',
    ]);
  });

  it('would be told of each kind of break', () => {
    const broken = structuredClone(released);
    const { post: login } = broken.paths['/api/auth/login'];
    const { schema } = login.requestBody.content['application/json'];
    delete broken.paths['/api/health'];
    delete broken.paths['/api/interactions'].post.responses[200];
    delete login.responses[200].content['application/json'].schema.properties.token;
    schema.required.push('code');
    schema.properties.email.maxLength = 100;
    login['x-roles'] = ['ADMIN'];
    expect(breaksBetween(released, broken).sort()).toEqual([
      'GET /api/health is gone',
      'POST /api/auth/login 200.token is gone',
      'POST /api/auth/login body.code is now required',
      'POST /api/auth/login body.email has a lower maxLength',
      'POST /api/auth/login refuses the public',
      'POST /api/interactions 200 is gone',
    ]);
  });
});
