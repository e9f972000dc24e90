// Hidden until now, since without a script it could do nothing.
for (const button of document.querySelectorAll<HTMLElement>('[data-prints]')) {
  button.hidden = false;
  button.addEventListener('click', () => {
    print();
  });
}
