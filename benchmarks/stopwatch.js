// Notes when each picture is ready to be seen, and when a key was pressed or the pointer moved.
window.pictures = [];
window.presses = [];
addEventListener("keydown", (event) => presses.push(event.timeStamp), true);
addEventListener("pointermove", (event) => (window.lastMove = event.timeStamp), true);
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
