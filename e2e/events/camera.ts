/** Stands in for a phone's camera. Returns a function that shows it a picture of an element. */
export async function fitCamera(page) {
  await page.addInitScript(`{
    const view = Object.assign(document.createElement('canvas'), { width: 640, height: 480 });
    const pen = view.getContext('2d');
    navigator.mediaDevices.getUserMedia = async () => {
      setInterval(() => {
        pen.fillStyle = '#fff';
        pen.fillRect(0, 0, 640, 480);
        if (window.heldUp) pen.drawImage(window.heldUp, 170, 90, 300, 300);
      }, 100);
      return view.captureStream();
    };
  }`);
  return async (element) => {
    const picture = [...(await element.screenshot())];
    await page.evaluate(async (bytes) => {
      globalThis.heldUp = await globalThis.createImageBitmap(new Blob([Uint8Array.from(bytes)]));
    }, picture);
  };
}
