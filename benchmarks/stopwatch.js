// Times each key press to the next decoded picture, and to the last before the next press.
window.laps = [];
addEventListener("keydown", (event) => laps.push({ start: event.timeStamp, pictures: [] }), true);
addEventListener("pointermove", (event) => (window.lastMove = event.timeStamp), true);
addEventListener("DOMContentLoaded", () => {
  const seen = (picture) => picture.decode().then(() => {
    window.lastPicture = performance.now();
    const lap = laps.at(-1);
    lap?.pictures.push(lastPicture - lap.start);
  }, () => {});
  new MutationObserver((changes) => {
    for (const { type, target, addedNodes } of changes) {
      if (type === "attributes" && target.tagName === "IMG") seen(target);
      for (const node of addedNodes) {
        const picture = node.tagName === "IMG" ? node : node.querySelector?.("img");
        if (picture) seen(picture);
      }
    }
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["src"] });
});
