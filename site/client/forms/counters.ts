// `maxlength` would count an emoji as two and silently cut a paste, so fields count for themselves.
export function startCounters(within: ParentNode): void {
  for (const counter of within.querySelectorAll<HTMLElement>('[data-counts]')) {
    const field = document.getElementById(counter.dataset.counts ?? '');
    if (!(field instanceof HTMLInputElement || field instanceof HTMLTextAreaElement)) continue;
    const limit = Number(counter.dataset.limit);
    const update = () => {
      const { length } = Array.from(field.value.trim());
      counter.textContent = `${length.toLocaleString('en')} / ${limit.toLocaleString('en')}`;
      counter.classList.toggle('over', length > limit);
    };
    field.addEventListener('input', update);
    update();
  }
}
