import { expect, test } from '../guild.ts';
import { PAGES, pathOf, tokenFor } from '../pages/tour.ts';

// Posts the most expensive input to each form in the tour. It compares sizes, and never times.

const MARKS = `a${'\u0301'.repeat(30_000)}${'\u0323'.repeat(30_000)}`;
/** The largest page that a full list may produce, however small the post. */
const FULL_LIST = 1_000_000;

// The newcomer's pages have no form.
for (const [role, templates] of Object.entries(PAGES).filter(([role]) => role !== 'newcomer'))
  test(`each form of the ${role} is refused early or stays in proportion`, async ({
    guild,
    visit,
  }) => {
    const token = await tokenFor(guild, role);
    const page = await visit(token);
    const seen = new Set();
    for (const template of templates) {
      await page.goto(await pathOf(guild, template));
      const usual = (await page.content()).length;
      const forms = await page.locator('main form[method=post]').evaluateAll((all) =>
        all.map((form) => ({
          action: form.getAttribute('action'),
          fields: [...new FormData(form)].filter(([, value]) => typeof value === 'string'),
          typed: [
            ...form.querySelectorAll(
              'textarea, input:is([type=text], [type=password], [type=url], :not([type]))[name]',
            ),
          ].map(({ name }) => name),
        })),
      );
      for (const { action, fields, typed } of forms) {
        const names = [...new Set(fields.map(([name]) => name))];
        const kind = `${template} ${names} ${new URLSearchParams(fields).get('intent')}`;
        if (seen.has(kind)) continue;
        seen.add(kind);
        async function send(entries) {
          const body = new URLSearchParams(entries).toString();
          const response = await page.request.post(action, {
            data: body,
            maxRedirects: 0,
            headers: { 'Content-Type': 'application/x-www-form-urlencoded', Origin: guild.url },
          });
          return {
            status: response.status(),
            grown: (await response.body()).length - usual,
            sent: body.length,
          };
        }
        const repeated = (count) =>
          Array.from({ length: count }, (_, index) => [
            names[index % names.length] ?? 'texts',
            'a',
          ]);
        expect(await send(repeated(40_000)), kind).toMatchObject({ status: 413 });

        // Only forms that are typed into: the rest are buttons, which would do their job on the demo.
        if (typed.length === 0) continue;
        // The first field is far too long, so each of these posts is refused.
        const spoilt = fields.map(([name, value]) => [name, name === typed[0] ? MARKS : value]);
        const [, list] = names.join(' ').match(/(\w+)\.0\./) ?? [];
        const row = fields.filter(([name]) => name.startsWith(`${list}.0.`));
        const rows = Array.from({ length: list ? Math.floor(4000 / row.length) : 0 }, (_, index) =>
          row.map(([name, value]) => [name.replace('.0.', `.${index + 1}.`), value.slice(0, 20)]),
        ).flat();
        for (const [entries, allowed] of [
          [spoilt, 20_000],
          [[...spoilt, ...repeated(4500)], 20_000],
          [[...spoilt, ...rows], FULL_LIST],
        ]) {
          const { status, grown, sent } = await send(entries);
          expect(status, kind).toBeLessThan(500);
          expect(grown, kind).toBeLessThan(3 * sent + allowed);
        }
      }
    }
    expect(seen.size).toBeGreaterThan(0);
  });
