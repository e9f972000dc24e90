import { expect } from '../guild.ts';

// Forms are driven by their fields' names here, so that one table can describe them all.

export const formOf = (page, intent) =>
  page.locator(`main form:has([type=hidden][name=intent][value="${intent}"])`).first();

/** `name`, or `name=value` for one radio button or box among several. */
function controlOf(form, key) {
  const [name, value] = key.split('=');
  return form.locator(`[name="${name}"]${value ? `[value="${value}"]` : ''}:not([type=hidden])`);
}

const unfold = (page) =>
  page.locator('main details').evaluateAll((all) => all.forEach((each) => (each.open = true)));

export async function enter(form, values) {
  await unfold(form.page());
  for (const [key, value] of Object.entries(values)) {
    const control = controlOf(form, key);
    if (typeof value === 'boolean') await control.setChecked(value, { force: true });
    else if ((await control.evaluate(({ tagName }) => tagName)) === 'SELECT')
      await control.selectOption(value);
    else await control.fill(value);
  }
}

export async function expectToHold(form, values, message) {
  for (const [key, value] of Object.entries(values)) {
    const control = expect(controlOf(form, key), `${message}: ${key}`);
    if (typeof value === 'boolean') await control.toBeChecked({ checked: value });
    else await control.toHaveValue(value);
  }
}

/** Presses the button with that name, or else the form's main one. Answers with the post's status. */
export async function send(form, name) {
  const page = form.page();
  await unfold(page);
  const button = name
    ? page.getByRole('button', { name, exact: true })
    : form.locator('button:not([name], [hidden], [type=button])').last();
  const [response] = await Promise.all([
    page.waitForResponse((each) => each.request().method() === 'POST'),
    page.waitForEvent('load'),
    button.click(),
  ]);
  return response.status();
}

/** Gives a mark of 3 to each scale that must have one and has none. */
export const markTheRest = (form) =>
  form.locator('[type=radio][required][value="3"]').evaluateAll((marks) => {
    for (const mark of marks) if (mark.validity.valueMissing) mark.click();
  });
