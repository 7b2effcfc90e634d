function save(name, content) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content]));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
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

// What is typed beside a slider goes to the kernel as text: ipywidgets would read 0,9 as 0.
function watchReadouts(model, el, signal) {
  let before = null; // what the read-out showed, while it is being edited
  function intercept(event) {
    const { target, type, key } = event;
    const slider = target.isContentEditable && target.closest(".widget-slider");
    const name = slider && [...slider.classList].find((name) => name.startsWith("yl-typed-"));
    if (!name || slider.closest(".yorklab") !== el.closest(".yorklab")) return;
    if (type === "beforeinput") return (before ??= target.textContent);
    if (type === "keydown" && key !== "Enter") return;
    event.preventDefault();
    event.stopPropagation();
    if (before === null) return;
    model.send({ event: "typed", slider: name, text: target.textContent });
    [target.textContent, before] = [before, null];
  }
  for (const type of ["beforeinput", "keydown", "blur", "focusout"]) {
    document.addEventListener(type, intercept, { capture: true, signal });
  }
}

function render({ model, el }) {
  const removed = new AbortController();
  const receive = (message, buffers) => {
    if (message.save) save(message.save, buffers[0]);
    if (message.reveal) {
      const part = el.closest(".yorklab").querySelector(message.reveal);
      setTimeout(() => part.scrollIntoView({ block: "nearest" }), 300); // once its controls are there
    }
    // Where the browser forbids this, the link is still on the page to copy by hand.
    if (message.copy) navigator.clipboard?.writeText(message.copy).catch(() => {});
  };
  model.on("msg:custom", receive);
  document.addEventListener("keydown", stepByKey, { capture: true, signal: removed.signal });
  watchReadouts(model, el, removed.signal);
  // A slider's handle has no name of its own for screen readers.
  document.addEventListener("focusin", ({ target }) => {
    const slider = target.closest?.(".yorklab .widget-slider");
    const label = slider?.closest(".yl-sample")?.firstChild ?? slider?.querySelector("label");
    if (label) target.setAttribute("aria-label", label.textContent);
    if (slider) slider.dataset.lmSuppressShortcuts = true; // or a notebook would take the arrow keys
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
