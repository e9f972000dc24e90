import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';

export const PLACES_KEY = 'a-key-for-the-stand-in';

const location = { latitude: 53.796, longitude: -1.54 };

/** Stands in for Google Places (New) on loopback. A search for "outage" fails. */
export async function startPlaces() {
  const server = createServer(async (request, response) => {
    const answer = (status, body) =>
      response.writeHead(status, { 'Content-Type': 'application/json' }).end(JSON.stringify(body));
    if (request.url === '/photo.png')
      return response
        .writeHead(200, { 'Content-Type': 'image/png' })
        .end(readFileSync('site/public/link-preview.png'));
    if (request.headers['x-goog-api-key'] !== PLACES_KEY)
      return answer(403, { error: { code: 403, status: 'PERMISSION_DENIED' } });
    if (request.url.includes('/media')) return answer(200, { photoUri: `${url}/photo.png` });
    if (!request.headers['x-goog-fieldmask'])
      return answer(400, { error: { code: 400, status: 'INVALID_ARGUMENT' } });
    if (request.headers['x-goog-fieldmask'] === 'location') return answer(200, { location });
    if (request.method === 'GET')
      return answer(200, {
        photos: [
          {
            name: 'places/hall/photos/one',
            widthPx: 1200,
            heightPx: 630,
            authorAttributions: [{ displayName: 'A Photographer' }],
          },
        ],
      });
    if (JSON.parse(Buffer.concat(await request.toArray())).textQuery === 'outage')
      return answer(503, { error: { code: 503, status: 'UNAVAILABLE' } });
    const addressComponents = [{ longText: 'Leeds', types: ['postal_town'] }];
    return answer(200, {
      places: [
        {
          id: 'hall',
          displayName: { text: 'Corn Exchange' },
          addressComponents,
          location,
        },
      ],
    });
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  return { url, stop: () => server.close().closeAllConnections() };
}
