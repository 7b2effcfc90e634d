function save(name, content) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content]));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// A click on a picture, or a box dragged over it, in the picture's own pixels.
function watchPointer(model, el, signal) {
  document.addEventListener("pointerdown", (down) => {
    const picture = down.target;
    if (down.button || !picture.matches?.(".yl-pointable")) return;
    if (picture.closest(".yorklab") !== el.closest(".yorklab")) return;
    down.preventDefault();
    const outline = document.body.appendChild(document.createElement("div"));
    outline.className = "yl-outline";
    const drag = new AbortController();
    drag.signal.onabort = () => outline.remove();
    const on = (type, handler) => document.addEventListener(type, handler, { signal: drag.signal });
    on("pointercancel", () => drag.abort());
    on("pointermove", (move) => Object.assign(outline.style, {
      left: `${Math.min(down.clientX, move.clientX)}px`,
      top: `${Math.min(down.clientY, move.clientY)}px`,
      width: `${Math.abs(down.clientX - move.clientX)}px`,
      height: `${Math.abs(down.clientY - move.clientY)}px`,
    }));
    on("pointerup", (up) => {
      drag.abort();
      const box = picture.getBoundingClientRect();
      const zoom = picture.naturalWidth / box.width;
      const at = (event) => [(event.clientX - box.left) * zoom, (event.clientY - box.top) * zoom];
      model.send({ event: "point", from: at(down), to: at(up) });
    });
  }, { signal });
}

// A slider with no step would jump a tenth of its range at each key. Take round, finer steps.
function stepByKey(event) {
  const slider = event.target.closest?.(".yorklab .noUi-target")?.noUiSlider;
  const way = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key];
  if (!slider || slider.options.step || !way) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  const finest = (slider.options.range.max - slider.options.range.min) / 100;
  const decade = 10 ** Math.floor(Math.log10(finest));
  const step = decade * [1, 2, 5, 10].find((k) => k * decade >= 0.999 * finest);
  slider.set(step * (Math.round(slider.get(true) / step) + way));
}

function render({ model, el }) {
  const removed = new AbortController();
  const receive = (message, buffers) => {
    if (message.save) save(message.save, buffers[0]);
    // Where the browser forbids this, the link is still on the page to copy by hand.
    if (message.copy) navigator.clipboard?.writeText(message.copy).catch(() => {});
  };
  model.on("msg:custom", receive);
  watchPointer(model, el, removed.signal);
  document.addEventListener("keydown", stepByKey, { capture: true, signal: removed.signal });
  // A slider's handle has no name of its own for screen readers.
  document.addEventListener("focusin", ({ target }) => {
    const slider = target.closest?.(".yorklab .widget-slider");
    const label = slider?.closest(".yl-sample")?.firstChild ?? slider?.querySelector("label");
    if (label) target.setAttribute("aria-label", label.textContent);
  }, { signal: removed.signal });

  document.body.classList.toggle("yl-voila", location.pathname.includes("/voila/render/"));
  const config = JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "{}");
  const server = config.baseUrl ? new URL(config.baseUrl, location.href).href : "";
  model.send({ event: "open", page: location.href, server });
  return () => {
    removed.abort();
    model.off("msg:custom", receive);
  };
}

export default { render };
