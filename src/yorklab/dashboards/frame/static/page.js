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

// Under Voilà the keys work anywhere. In a notebook they are the board's only while it has the focus.
function undoByKey(event, model, board) {
  const key = (event.ctrlKey || event.metaKey) && !event.altKey && event.key?.toLowerCase();
  const ours = board?.contains(event.target) || document.body.matches(".yl-voila");
  const typing = event.target.matches("textarea, input[type=text], input[type=search]");
  if (!["z", "y"].includes(key) || !ours || typing) return;
  event.preventDefault();
  event.stopPropagation();
  model.send({ event: key === "y" || event.shiftKey ? "redo" : "undo" });
}

// ipywidgets leaves these without a name for screen readers.
function nameParts(board) {
  for (const slider of board.querySelectorAll(".widget-slider")) {
    const label = slider.closest(".yl-sample")?.firstChild ?? slider.querySelector("label");
    slider.querySelector(".noUi-handle")?.setAttribute("aria-label", label.textContent);
    slider.dataset.lmSuppressShortcuts = true; // or a notebook would take the arrow keys
  }
  for (const preview of board.querySelectorAll(".yl-preview")) preview.alt = "Preview of the figure";
}

// Calls `changed` soon after the board has come onto the page, and after parts have come into it.
function watchParts(el, changed, signal) {
  let timer = null;
  function soon() {
    timer ??= setTimeout(() => {
      timer = null;
      const board = el.closest(".yorklab");
      if (signal.aborted) return observer.disconnect();
      if (!board) return soon(); // not yet on the page
      observer.observe(board, { childList: true, subtree: true });
      changed(board);
    }, 200);
  }
  const observer = new MutationObserver(soon);
  soon();
}

function render({ model, el }) {
  const removed = new AbortController();
  const { signal } = removed;
  const board = () => el.closest(".yorklab");
  const [glossary, tooltips] = [makeGlossary(model, el), makeTooltips(model, el)];
  const receive = (message, buffers) => {
    if (message.save) save(message.save, buffers[0]);
    if (message.terms) glossary.receive(message.terms);
    if (message.tips) tooltips.receive(message.tips);
    if (message.reveal) {
      const part = board().querySelector(message.reveal);
      setTimeout(() => part.scrollIntoView({ block: "nearest" }), 300); // once its controls are there
    }
    // Where the browser forbids this, the link is still on the page to copy by hand.
    if (message.copy) navigator.clipboard?.writeText(message.copy).catch(() => {});
  };
  const on = (type, handler) => addEventListener(type, handler, { capture: true, signal });
  const hits = ({ target }, selector) => target.closest?.(selector) && board()?.contains(target);
  model.on("msg:custom", receive);
  on("keydown", stepByKey);
  on("keydown", (event) => undoByKey(event, model, board()));
  on("click", (event) => hits(event, ".yl-look-up") && glossary.open());
  on("pointerdown", (event) => hits(event, ".noUi-target, .yl-handle") && model.send({ event: "press" }));
  watchReadouts(model, el, signal);
  watchParts(el, (board) => (nameParts(board), tooltips.show()), signal);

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
