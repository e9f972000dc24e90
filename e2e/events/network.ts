/** Lets the next such request reach the guild. Its answer waits to be delivered or lost. */
export async function holdAnswer(page, pattern) {
  const { promise, resolve } = Promise.withResolvers();
  await page.route(pattern, async (route) => resolve([route, await route.fetch()]), { times: 1 });
  return {
    arrival: promise,
    deliver: () => promise.then(([route, response]) => route.fulfill({ response })),
    lose: () => promise.then(([route]) => route.abort()),
  };
}
