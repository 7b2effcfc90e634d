// The glossary on a page: as the controls' tooltips, and in a dialog.

// ipywidgets ignores the tooltip of most controls that have a label, so they are set here.
function makeTooltips(model, el) {
  const tips = new Map(); // by label; "" while the kernel has yet to answer
  function show() {
    const labels = [];
    for (const control of el.closest(".yorklab").querySelectorAll(".widget-inline-hbox:not(.widget-html)")) {
      const label = [...control.querySelectorAll("label")].map((part) => part.textContent).join("").trim();
      if (!tips.has(label)) tips.set(label, ""), labels.push(label);
      const tip = tips.get(label) || label;
      for (const part of control.querySelectorAll("label, [title]")) if (part.title !== tip) part.title = tip;
    }
    if (labels.length) model.send({ event: "explain", labels });
  }
  return { show, receive: (pairs) => (pairs.forEach((pair) => tips.set(...pair)), show()) };
}

// It lists the terms on this page, and searches all the others too.
function makeGlossary(model, el) {
  const make = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));
  const dialog = make(el, "dialog", { className: "yl-glossary", ariaLabel: "Glossary" });
  const top = make(dialog, "form", { onsubmit: (event) => event.preventDefault() });
  const search = make(top, "input", { type: "search", ariaLabel: "Find a word or a symbol", oninput: list });
  const close = make(top, "button", { type: "button", className: "jupyter-button", textContent: "Close" });
  const summary = make(dialog, "p", { role: "status" });
  const entries = make(dialog, "dl", { tabIndex: 0 });
  let terms = [];
  search.placeholder = search.ariaLabel;
  close.onclick = () => dialog.close();
  dialog.onclick = ({ target }) => target === dialog && dialog.close(); // on the backdrop
  dialog.dataset.lmSuppressShortcuts = true; // or a notebook would take the keys

  function list() {
    const wanted = search.value.trim().toLowerCase();
    // The very term comes first, then those with such a name, then those that speak of it.
    function rank({ names, meaning, here }) {
      const spellings = names.map((name) => name.toLowerCase());
      if (!wanted) return here ? 0 : -1;
      const tests = [spellings.includes(wanted), spellings.join().includes(wanted), meaning.toLowerCase().includes(wanted)];
      return tests.indexOf(true);
    }
    const found = terms.filter((term) => rank(term) >= 0).sort((a, b) => rank(a) - rank(b));
    summary.textContent = !terms.length ? "Fetching the glossary…"
      : !wanted ? "The terms on this page. Type above to search the whole glossary."
      : found.length ? "" : "The glossary has no such term.";
    entries.replaceChildren();
    for (const { names: [name, ...also], meaning } of found) {
      const heading = make(entries, "dt");
      make(heading, "b", { textContent: name });
      if (also.length) heading.append(` (${also.join(", ")})`);
      make(entries, "dd", { textContent: meaning });
    }
  }

  function open() {
    const board = el.closest(".yorklab");
    const menus = [...board.querySelectorAll("select")].filter((menu) => menu.offsetParent);
    const options = menus.flatMap((menu) => [...menu.options].map((option) => option.text));
    const picture = board.querySelector(".yl-picture")?.ariaLabel;
    model.send({ event: "look up", text: [board.innerText, picture, ...options].join("\n") });
    search.value = "";
    list();
    dialog.showModal();
    if (matchMedia("(pointer: coarse)").matches) close.focus(); // or a keyboard would hide the list
  }

  return { open, receive: (all) => ((terms = all), list()) };
}

