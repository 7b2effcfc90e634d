// Notes when each picture is ready to be seen and when a key was pressed, and moves the pointer.
window.pictures = [];
window.presses = [];
addEventListener("keydown", (event) => presses.push(event.timeStamp), true);
addEventListener("DOMContentLoaded", () => {
  const note = () => pictures.push(performance.now());
  function seen(picture) {
    if (picture.tagName === "IMG") return picture.decode().then(note, () => {});
    picture.getContext("2d").getImageData(0, 0, 1, 1); // or its strokes might still be queued
    note();
  }
  new MutationObserver((changes) => {
    for (const { type, target, addedNodes } of changes) {
      if (type === "attributes") seen(target);
      for (const node of addedNodes) {
        const picture = node.tagName === "IMG" ? node : node.querySelector?.("img");
        if (picture) seen(picture);
      }
    }
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["src", "data-serial"] });
});

// Moves a pressed pointer to and fro, 30 pixels to each side of (x, y). Gives the times of the start
// and of the last move. Like a mouse, it moves once for each frame of the screen. Playwright's own
// mouse waits for an answer to each move, so a page that draws more would be given fewer moves.
window.sway = async (handle, { x, y, seconds }) => {
  const SPEED = 240; // pixels a second. At half that, the slider on `anchors` has only 26 values a second
  const start = performance.now();
  for (let elapsed = 0; elapsed < seconds; ) {
    await new Promise(requestAnimationFrame);
    elapsed = (performance.now() - start) / 1000;
    const clientX = x + Math.abs(((SPEED * elapsed + 30) % 120) - 60) - 30;
    const move = { clientX, clientY: y, buttons: 1, bubbles: true, pointerType: "mouse" };
    handle.dispatchEvent(new PointerEvent("pointermove", move));
    handle.dispatchEvent(new MouseEvent("mousemove", move));
  }
  return [start, performance.now()];
};
