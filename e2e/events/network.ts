/** Lets the next matching request reach the guild, and holds the response until the test delivers or drops it. */
export async function holdAnswer(page, pattern) {
  const { promise, resolve } = Promise.withResolvers();
  await page.route(pattern, async (route) => resolve([route, await route.fetch()]), { times: 1 });
  return {
    arrival: promise,
    deliver: () => promise.then(([route, response]) => route.fulfill({ response })),
    lose: () => promise.then(([route]) => route.abort()),
  };
}
