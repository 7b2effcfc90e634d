const PIECE = 4e6;

function render({ model, el }) {
  el.classList.add("yl-upload");
  el.innerHTML = `
    <div>
      <button class="jupyter-button"></button>
      <button class="jupyter-button" aria-expanded="false">Paste cells</button>
    </div>
    <input type="file" hidden>
    <textarea hidden rows="4" aria-label="Pasted cells"
      placeholder="Paste a table here, with its header"></textarea>
    <button class="jupyter-button" hidden>Use these cells</button>
    <p class="yl-note" role="status"></p>`;
  const [choose, paste, use] = el.querySelectorAll("button");
  const [input, cells, status] = el.querySelectorAll("input, textarea, p");
  choose.textContent = model.get("label");
  input.multiple = model.get("several");
  if (input.multiple) choose.title = "Choose several files of one layout to join them";
  let files = [];

  // The files travel end to end, in the order of their names.
  async function send(start) {
    const [names, sizes] = [files.map((file) => file.name), files.map((file) => file.size)];
    const whole = new Blob(files);
    const { size } = whole;
    const tooLarge = size > model.get("limit"); // the kernel refuses it by its size alone
    status.textContent = tooLarge ? "" : `Sending, ${Math.round((100 * start) / (size || 1))}%`;
    try {
      const pieces = tooLarge ? [] : [await whole.slice(start, start + PIECE).arrayBuffer()];
      model.send({ names, sizes, start }, undefined, pieces);
    } catch {
      status.textContent = `The browser could not read ${names.join(", ")}.`;
    }
  }

  const receive = ({ next }) => {
    if (next === null) status.textContent = "";
    else if (files.length) send(next);
  };
  model.on("msg:custom", receive);
  choose.onclick = () => input.click();
  input.onchange = () => {
    if (!input.files.length) return;
    files = [...input.files].sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
    input.value = ""; // so that the same file can be chosen again
    send(0);
  };
  paste.onclick = () => {
    cells.hidden = use.hidden = !cells.hidden;
    paste.setAttribute("aria-expanded", !cells.hidden);
    cells.focus();
  };
  use.onclick = () => {
    files = [new File([cells.value], "pasted.txt")];
    send(0);
  };
  return () => model.off("msg:custom", receive);
}

export default { render };
