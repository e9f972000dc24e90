// On a phone a row of tabs scrolls sideways, and the current one may lie past its edge.
for (const tab of document.querySelectorAll<HTMLElement>('.sideways > [aria-current]')) {
  const row = tab.parentElement;
  row?.scrollTo({ left: tab.offsetLeft - (row.clientWidth - tab.clientWidth) / 2 });
}
