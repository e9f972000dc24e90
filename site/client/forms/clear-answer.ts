// A radio button cannot be unticked, and an optional question may be tapped by mistake.
document.addEventListener('click', ({ target }) => {
  if (!(target instanceof HTMLElement) || !('clears' in target.dataset)) return;
  const choices = [
    ...(target.parentElement?.querySelectorAll<HTMLInputElement>('[type=radio]') ?? []),
  ];
  for (const choice of choices) choice.checked = false;
  choices[0]?.focus();
  choices[0]?.dispatchEvent(new Event('input', { bubbles: true }));
});
