// Print buttons start hidden, because they need JavaScript.
for (const button of document.querySelectorAll<HTMLElement>('[data-prints]')) {
  button.hidden = false;
  button.addEventListener('click', () => {
    print();
  });
}
