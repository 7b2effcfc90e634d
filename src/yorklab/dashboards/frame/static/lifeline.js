// Notices when the kernel is gone, and keeps the visitor's work in this tab for the reload.

const LOOK = 3000; // ms between looks at the kernel
const PATIENCE = 8000; // ms for the server to answer; a busy one is slow, but not gone
const RELAUNCHED = "yorklab:relaunched";

// A browser may forbid storage, or have no room left.
const tab = {
  get(key) {
    try { return JSON.parse(sessionStorage.getItem(key)); } catch { return null; }
  },
  set(key, value) {
    try {
      sessionStorage.removeItem(key);
      if (value) sessionStorage.setItem(key, JSON.stringify(value));
      return true;
    } catch { return false; }
  },
};

// "ended", "lost" (which may pass) or "". Asking the kernel itself would keep it from ever being
// idle, and a kernel at work would seem dead.
async function diagnose(kernel) {
  if (kernel.isDisposed || kernel.status === "dead") return "ended";
  const { baseUrl, token } = kernel.serverSettings;
  const xsrf = document.cookie.match(/\b_xsrf=([^;]*)/)?.[1]; // a hub wants it even for a look
  try {
    const answer = await fetch(`${baseUrl}api/kernels/${kernel.id}?no_track_activity=1`, {
      headers: { ...(token && { Authorization: `token ${token}` }), ...(xsrf && { "X-XSRFToken": xsrf }) },
      cache: "no-store",
      signal: AbortSignal.timeout(PATIENCE),
    });
    const said = await answer.json(); // what a proxy says of a missing server is no kernel's state
    if (said.execution_state === "dead") return "ended";
    if (answer.status === 404 && /kernel/i.test(said.message)) return "ended";
    const there = answer.ok || answer.status === 403; // if we may not ask, the socket has to tell
    return there && kernel.connectionStatus === "connected" ? "" : "lost";
  } catch {
    return "lost";
  }
}

async function saveTable(name, settings, table) {
  const packed = Uint8Array.from(atob(table.packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  // Spliced as text, since JavaScript's numbers would round the table's times.
  const saved = (await new Response(stream).text()).trimEnd().slice(0, -1);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([`${saved},"settings":${settings.values}}`]));
  link.download = `${name}-analysis.json`;
  link.click();
}

function render({ model, el }) {
  const name = model.get("name");
  const keys = { settings: `yorklab:${name}`, table: `yorklab:${name}:table` };
  const served = location.pathname.includes("/voila/render/");
  const own = served && location.pathname.endsWith(`/${name}.ipynb`);
  const kernel = model.widget_manager?.kernel;
  const board = () => el.closest(".yorklab");
  let trouble = "";
  let removed = false;

  function add(tag, text, action) {
    const part = Object.assign(document.createElement(tag), { textContent: text, onclick: action });
    if (action) part.className = "jupyter-button widget-button";
    el.append(part);
  }

  function show(now) {
    if (now === trouble || trouble === "ended" || removed) return;
    trouble = now;
    el.replaceChildren();
    el.setAttribute("role", "alert");
    el.classList.toggle("yl-lifeline", Boolean(now));
    board()?.classList.toggle("yl-gone", Boolean(now));
    board()?.querySelector(".yl-controls")?.toggleAttribute("inert", Boolean(now));
    if (!now) return;
    const what = now === "ended"
      ? "This page has stopped: the kernel that computes for it has ended."
      : "This page has lost its server, and will carry on if the connection comes back.";
    const [settings, table] = own ? [tab.get(keys.settings), tab.get(keys.table)] : [];
    const whole = settings?.table && settings.table === table?.id;
    const kept = !settings ? ""
      : whole ? "Your settings, table and masks are kept in this tab."
      : settings.table ? "Your settings are kept in this tab, but the table must be uploaded again."
      : "Your settings are kept in this tab.";
    add("span", `${what} ${served ? kept : now === "ended" ? "Run the cell again." : ""}`);
    if (now === "lost" && settings?.relaunch) {
      add("button", "Start a new server", () => {
        tab.set(RELAUNCHED, name);
        location.assign(settings.relaunch);
      });
    } else if (served) add("button", "Reload and carry on", () => location.reload());
    if (now === "lost" && whole) add("button", "Save my work", () => saveTable(name, settings, table));
  }

  async function watch() {
    let before = "";
    while (!removed && trouble !== "ended") {
      const started = performance.now();
      const found = await diagnose(kernel);
      const waited = performance.now() - started > PATIENCE - 100;
      // One failed look may be a hiccup. A return counts only when the kernel itself answers.
      if (found === "ended" || (found && (before || waited))) show(found);
      else if (!found && (trouble || before)) model.send({ event: "back" });
      before = found;
      await new Promise((next) => setTimeout(next, LOOK));
    }
  }

  // A reload carries on; a link that is opened, even the same one, shows what it says.
  function resume() {
    if (!own || !model.get("ready")) return;
    const settings = tab.get(keys.settings);
    const again = performance.getEntriesByType("navigation")[0]?.type !== "navigate";
    const wanted = tab.get(RELAUNCHED) === name || (again && settings?.query === location.search);
    tab.set(RELAUNCHED, null);
    model.send({ event: "resume", ...(wanted && { settings, table: tab.get(keys.table) }) });
  }

  function receive(message) {
    if (message.back) show("");
    if (message.settings) tab.set(keys.settings, { ...message.settings, query: location.search });
    if (!("table" in message) || tab.set(keys.table, message.table) || !message.table) return;
    // Where room is short, the table matters more than the files that it was read from.
    if (!tab.set(keys.table, { ...message.table, files: {} })) model.send({ event: "full" });
  }

  // A server restarts a kernel that crashed, under the same name but without the dashboard.
  const restarted = (_, status) => /restarting|dead/.test(status) && show("ended");
  model.on("msg:custom", receive);
  model.on("change:ready", resume);
  resume();
  if (kernel) {
    kernel.statusChanged.connect(restarted);
    watch();
  }
  return () => {
    removed = true;
    kernel?.statusChanged.disconnect(restarted);
    model.off("msg:custom", receive);
    model.off("change:ready", resume);
  };
}

export default { render };
