// The file's text reaches the page through textContent only.
function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function render({ model, el }) {
  el.classList.add("yl-sheet");
  el.innerHTML = `
    <details>
      <summary>Show the table</summary>
      <div class="yl-sheet-bar">
        <button class="jupyter-button">Previous</button>
        <button class="jupyter-button">Next</button>
        <label>Page <input type="number" min="1"></label>
        <span role="status"></span>
      </div>
      <div class="yl-sheet-rows" tabindex="0" role="region" aria-label="The table as it was read"></div>
    </details>`;
  const [details, previous, next, number, place, scroller] =
    el.querySelectorAll("details, button, input, [role]");
  let anchor = null; // the row ticked last: Shift takes all rows from there

  function ask(changes) {
    model.set("request", { ...model.get("request"), ...changes });
    model.save_changes();
    scroller.scrollTop = 0;
  }

  function head(table, { columns, masked, sort, descending }) {
    const row = add(add(table, "thead"), "tr");
    if (masked) add(row, "th", { textContent: "Mask" });
    for (const { key, name, role, text } of columns) {
      const cell = add(row, "th", { scope: "col", className: text ? "yl-text" : "" });
      if (key === sort) cell.ariaSort = descending ? "descending" : "ascending";
      if (role) add(cell, "span", { className: "yl-role", textContent: role });
      const button = add(cell, "button", { textContent: name, title: "Sort by this column" });
      button.dataset.place = key;
      button.onclick = () => ask({ sort: key, descending: key === sort && !descending, start: 0 });
    }
  }

  function body(table, { columns, masked, grey }) {
    const rows = add(table, "tbody");
    const numbers = columns[0].cells.map(Number);
    numbers.forEach((n, i) => {
      const row = add(rows, "tr", { className: grey[i] ? "yl-unused" : "" });
      if (masked) {
        const box = add(add(row, "td"), "input", { type: "checkbox", checked: masked[i] });
        box.ariaLabel = box.dataset.place = `Mask row ${n}`;
        box.onclick = ({ shiftKey }) => {
          const j = shiftKey && numbers.includes(anchor) ? numbers.indexOf(anchor) : i;
          model.send({ rows: numbers.slice(Math.min(i, j), Math.max(i, j) + 1), on: box.checked });
          anchor = n;
        };
      }
      for (const { cells, role, text } of columns) {
        const lacking = role && !cells[i];
        const className = lacking ? "yl-lacking" : text ? "yl-text" : "";
        add(row, "td", { textContent: lacking ? "missing" : cells[i], className });
      }
    });
  }

  function show() {
    const content = model.get("content");
    if (!content.columns) return;
    const { start, step, total } = content;
    const table = document.createElement("table");
    head(table, content);
    body(table, content);
    const focused = scroller.contains(document.activeElement) && document.activeElement.dataset.place;
    scroller.replaceChildren(table);
    const places = [...table.querySelectorAll("[data-place]")];
    places.find((part) => part.dataset.place === focused)?.focus({ preventScroll: true });
    const end = Math.min(start + step, total);
    const [first, last, all] = [start + 1, end, total].map((n) => n.toLocaleString("en"));
    place.textContent = `${first} to ${last} of ${all} rows`;
    Object.assign(number, { value: start / step + 1, max: Math.ceil(total / step) });
    Object.assign(previous, { disabled: !start, onclick: () => ask({ start: start - step }) });
    Object.assign(next, { disabled: end === total, onclick: () => ask({ start: end }) });
    number.onchange = () => ask({ start: ((Math.round(number.value) || 1) - 1) * step });
  }

  details.open = Boolean(model.get("request").open);
  details.ontoggle = () => ask({ open: details.open });
  model.on("change:content", show);
  show();
  return () => model.off("change:content", show);
}

export default { render };
