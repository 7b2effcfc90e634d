// The picture, and what must be instant over it: the read-out, a dragged box and the handles.
// A place is [x, y] from the top left corner, in the pixels of the kernel's chart.

const CLICK = 10; // as in kept_figure.py
const STEP = 26; // a wide picture's width is a multiple of this, so a scroll bar seldom changes it
const REST = 200; // ms without a new picture, after which the read-out is worth asking for
const STREAM = 100; // ms between pictures, below which they belong to a drag
const PATIENCE = 5000; // ms, as in pace.py
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

function add(parent, tag, className, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), { className }, properties));
}

const within = ([x, y], [l, t, r, b]) => x >= l && x <= r && y >= t && y <= b;
const clamp = ([x, y], [l, t, r, b]) => [Math.min(Math.max(x, l), r), Math.min(Math.max(y, t), b)];

async function unpack(key, bytes) {
  return key.startsWith("text") ? inflateJson(bytes) : new Float64Array((await inflate(bytes)).buffer);
}

function wording(key, value) {
  if (key.startsWith("text")) return value;
  if (Number.isNaN(value)) return "–";
  if (key.startsWith("date")) {
    return new Date(value).toISOString().replace("T", " ").replace(/( 00:00)?:00\.000Z|\.000Z|Z/, "");
  }
  const typed = Number.isInteger(value) || String(value).length <= 12; // else it was computed
  return String(typed ? value : Number(value.toPrecision(6))).replace(/^-/, "−");
}

// Tells the kernel one event at a time, the next when it has dealt with the last. Meanwhile a
// handle's or a window's newest place takes that of the one before, so that no backlog can form.
class Outbox {
  constructor(model) {
    Object.assign(this, { model, queue: [], sent: null });
  }

  send(event) {
    const last = this.queue.at(-1);
    const moved = event.event === "drag" || (event.event === "screen" && !last?.first);
    if (moved && last?.event === event.event && last.name === event.name) this.queue.pop();
    this.queue.push(event);
    if (!this.sent) this.next();
  }

  next() {
    clearTimeout(this.timer);
    const event = (this.sent = this.queue.shift());
    if (!event) return;
    const done = () => this.sent === event && this.next();
    this.timer = setTimeout(done, PATIENCE);
    this.model.send(event, { iopub: { status: ({ content }) => content.execution_state === "idle" && done() } });
  }
}

// One or, on a narrow screen, two canvases: for the main panel, and for the others.
class Stage {
  constructor(model, el) {
    Object.assign(this, { model, outbox: new Outbox(model), chart: {}, layers: {}, read: new WeakMap() });
    const main = add(el, "div", "yl-main");
    this.parts = [main, add(el, "div", "yl-others")].map((holder) => ({ part: add(holder, "div", "yl-part", { tabIndex: -1 }) }));
    this.tools = add(main, "div", "yl-tools");
  }

  // A scene brings only the layers that changed. The others are put back into it, so that the
  // widget's state, which a notebook may save, is a whole picture. Gives them all, in order.
  complete(scene) {
    if (scene.serial !== this.serial + 1) this.layers = {}; // one was lost, so any may be stale
    this.serial = scene.serial;
    const layers = scene.order.map((name) => (scene.layers[name] ??= this.layers[name]));
    this.layers = scene.layers;
    return layers;
  }

  async show(scene, layers) {
    for (const bytes of layers) if (!this.read.has(bytes)) this.read.set(bytes, readLayer(bytes));
    this.marks = (await Promise.all(layers.map((bytes) => this.read.get(bytes)))).flat();
    this.chart = scene;
    this.paint();
  }

  paint() {
    const { size, stacked, panels, alt, serial, progress } = this.chart;
    if (!size) return;
    const split = stacked ? panels[0].area[3] : size[1];
    const width = Math.round((this.room || size[0]) * devicePixelRatio);
    [[0, split], [split, size[1] - split]].forEach(([top, height], k) => {
      const view = Object.assign(this.parts[k], { top, height });
      const canvas = (view.canvas ??= add(view.part, "canvas", k ? "" : "yl-picture"));
      view.part.hidden = !height;
      if (!height) return;
      const tall = Math.round((height * width) / size[0]);
      if (canvas.width !== width || canvas.height !== tall) Object.assign(canvas, { width, height: tall });
      paint(canvas, this.marks, width / size[0], top);
    });
    const { canvas } = this.parts[0];
    Object.assign(canvas, { role: "img", ariaLabel: alt });
    Object.assign(canvas.dataset, { serial, progress });
  }

  // The kernel answers with the points of this picture, if they are few or the pointer is here.
  rested(pointing) {
    this.outbox.send({ event: "rested", pointing });
  }

  // Of a pointer event, as seen through one of the windows.
  place(event, { part, top }) {
    const box = part.getBoundingClientRect();
    const scale = this.chart.size[0] / box.width;
    return [(event.clientX - box.left) * scale, (event.clientY - box.top) * scale + top];
  }

  put(element, [x, y], [width, height] = []) {
    const { part, top, height: tall } = this.parts.findLast((p) => p.height && p.top <= y) ?? this.parts[0];
    if (element.parentNode !== part) part.append(element);
    const across = (value) => `${(100 * value) / this.chart.size[0]}%`;
    const down = (value) => `${(100 * value) / tall}%`;
    Object.assign(element.style, { left: across(x), top: down(y - top) });
    if (width !== undefined) Object.assign(element.style, { width: across(width), height: down(height) });
  }

  panelAt(at) { return this.chart.panels?.find((panel) => within(at, panel.area)); }
}

class Readout {
  constructor(stage) {
    Object.assign(this, { stage, columns: new Map(), points: {}, asked: [] });
    this.ring = add(stage.parts[0].part, "div", "yl-ring", { hidden: true });
    this.label = add(stage.parts[0].part, "div", "yl-readout", { hidden: true, role: "status" });
  }

  async receive({ points, serial, new: keys }, buffers) {
    for (const [k, key] of keys.entries()) this.columns.set(key, await unpack(key, buffers[k]));
    const used = Object.values(points)
      .flatMap(({ x, y, verbs, about }) => [x, y, verbs ?? x, ...about.map((a) => a[1])]);
    for (const key of [...this.columns.keys()]) if (!used.includes(key)) this.columns.delete(key);
    if (used.every((key) => this.columns.has(key))) Object.assign(this, { points, serial });
    else this.serial = null;
  }

  // A new picture is up. Its points are asked for once no other follows it.
  renew() {
    clearTimeout(this.timer);
    this.resting = false;
    this.timer = setTimeout(() => {
      this.resting = !this.asked[0];
      this.stage.rested(!this.resting);
    }, REST);
  }

  // Points of an older picture are never named: their numbers may have changed.
  nearest(at, reach) {
    const panel = at && this.stage.panelAt(at);
    const points = this.serial === this.stage.chart.serial && this.points[panel?.name];
    if (!points) return null;
    const [[l, t, r, b], [[x0, x1], [y0, y1]]] = [panel.box, panel.limits];
    const [xs, ys] = [this.columns.get(points.x), this.columns.get(points.y)];
    const [across, up] = [(r - l) / (x1 - x0), (t - b) / (y1 - y0)];
    let [best, least] = [null, reach ** 2];
    for (let k = 0; k < xs.length; k++) {
      const x = l + (xs[k] - x0) * across;
      const y = b + (ys[k] - y0) * up;
      const distance = (x - at[0]) ** 2 + (y - at[1]) ** 2;
      if (distance < least && within([x, y], panel.box)) [best, least] = [{ k, at: [x, y] }, distance];
    }
    return best && { ...best, panel, about: points.about, verbs: points.verbs };
  }

  // `verb` is how the point's action would be set off, such as "Click".
  show(at, reach = CLICK, verb = "") {
    const point = (this.point = this.nearest(at, reach));
    this.asked = [at, reach, verb];
    if (at && this.resting && this.serial !== this.stage.chart.serial) {
      this.resting = false; // they were too many to be sent before the pointer came
      this.stage.rested(true);
    }
    this.ring.hidden = this.label.hidden = !point;
    if (!point) return;
    this.label.replaceChildren();
    for (const [name, key] of point.about) {
      add(this.label, "span", "", { textContent: name });
      add(this.label, "span", "", { textContent: wording(key, this.columns.get(key)[point.k]) });
    }
    const action = point.verbs ? this.columns.get(point.verbs)[point.k] : point.panel.action;
    if (verb && action) add(this.label, "i", "", { textContent: `${verb} to ${action} it` });
    for (const element of [this.ring, this.label]) this.stage.put(element, point.at);
    const { offsetLeft: x, offsetTop: y, offsetWidth: w, offsetHeight: h, parentNode: part } = this.label;
    const left = x + 14 + w <= part.clientWidth ? 14 : Math.max(-x, -14 - w);
    const top = y - 10 - h >= 0 ? -10 - h : Math.max(-y, Math.min(14, part.clientHeight - y - h));
    this.label.style.translate = `${left}px ${top}px`;
  }
}

class Handles {
  constructor(stage, signal) {
    Object.assign(this, { stage, signal, all: new Map(), moves: 0 });
  }

  // A handle that the user has moved stays there until the kernel has caught up.
  show(settled) {
    const wanted = this.stage.chart.handles ?? [];
    for (const [name, { element }] of this.all) {
      if (!wanted.some((handle) => handle.name === name)) this.all.delete(name), element.remove();
    }
    for (const { name, label, shape, panel, at } of wanted) {
      const handle = this.all.get(name) ?? this.make(name);
      const { box } = this.stage.chart.panels.find((p) => p.name === panel);
      Object.assign(handle, { panel, box });
      handle.element.className = `yl-handle yl-${shape}-handle`;
      handle.element.ariaLabel = handle.element.title = label;
      if (settled >= this.moves) handle.ahead = false;
      if (handle.ahead || handle.held) continue;
      handle.element.hidden = Math.hypot(...clamp(at, box).map((v, k) => v - at[k])) > 1;
      this.stage.put(handle.element, (handle.at = at));
    }
  }

  make(name) {
    const element = document.createElement("button");
    const handle = { name, element };
    const on = (type, handler) => element.addEventListener(type, handler, { signal: this.signal });
    const scale = () => this.stage.chart.size[0] / element.parentNode.getBoundingClientRect().width;
    element.ariaRoleDescription = "handle, moved by the arrow keys";
    element.dataset.lmSuppressShortcuts = true; // or a notebook would take the arrow keys
    on("focus", () => this.stage.outbox.send({ event: "grab", name }));
    on("keydown", (event) => {
      if (!ARROWS[event.key]) return;
      event.preventDefault();
      event.stopPropagation();
      this.move(handle, handle.at.map((v, k) => v + ARROWS[event.key][k] * (event.shiftKey ? 20 : 3)));
    });
    on("pointerdown", (event) => {
      event.stopPropagation();
      if (event.button) return;
      element.focus({ preventScroll: true });
      element.setPointerCapture(event.pointerId);
      handle.held = { at: handle.at, x: event.clientX, y: event.clientY };
    });
    on("pointermove", ({ clientX, clientY }) => {
      if (!handle.held) return;
      const { at, x, y } = handle.held;
      this.move(handle, [at[0] + (clientX - x) * scale(), at[1] + (clientY - y) * scale()]);
    });
    on("lostpointercapture", () => {
      handle.held = null;
      this.show();
    });
    this.all.set(name, handle);
    return handle;
  }

  move(handle, at) {
    const to = clamp(at, handle.box);
    if (to.every((v, k) => v === handle.at[k])) return; // at an edge. It could come late, after an Undo
    Object.assign(handle, { at: to, ahead: true });
    this.stage.put(handle.element, handle.at);
    const { name, panel } = handle;
    this.stage.outbox.send({ event: "drag", name, panel, to: handle.at, move: ++this.moves });
  }
}

// A box zooms, unless the panel's points can be picked: then it takes Shift or the Zoom button.
function watchPointer(stage, readout, zooming, signal) {
  const outline = add(stage.parts[0].part, "div", "yl-outline", { hidden: true });
  let down = null;
  const cancel = () => ([down, outline.hidden] = [null, true]);
  document.addEventListener("keydown", ({ key }) => key === "Escape" && cancel(), { signal });
  for (const view of stage.parts) {
    const on = (type, handler) => view.part.addEventListener(type, handler, { signal });
    on("pointerdown", (event) => {
      const at = stage.chart.size && stage.place(event, view);
      const panel = at && stage.panelAt(at);
      if (event.button || !event.isPrimary || !panel) return;
      event.preventDefault();
      view.part.focus({ preventScroll: true }); // so that in a notebook Ctrl+Z undoes this click
      view.part.setPointerCapture(event.pointerId);
      down = { at, panel, zoom: zooming() || event.shiftKey || !panel.action };
    });
    on("pointermove", (event) => {
      if (!stage.chart.size) return;
      const at = stage.place(event, view);
      if (event.pointerType !== "touch") readout.show(down ? null : at, CLICK, zooming() ? "" : "Click");
      if (!down) return;
      const to = clamp(at, down.panel.area.map((edge, k) => edge - (k === 3)));
      stage.put(outline, to.map((v, k) => Math.min(v, down.at[k])), to.map((v, k) => Math.abs(v - down.at[k])));
      outline.hidden = false;
    });
    on("pointerup", (event) => {
      if (!down) return;
      const [{ at, panel, zoom }, to] = [down, stage.place(event, view)];
      const tell = (kind, from, to) => stage.outbox.send({ event: kind, panel: panel.name, from, to });
      const touch = event.pointerType === "touch";
      cancel();
      if (Math.hypot(to[0] - at[0], to[1] - at[1]) >= (touch ? CLICK : CLICK / 2)) {
        return tell(zoom ? "zoom" : "point", at, clamp(to, panel.area));
      }
      if (!touch) return zoom || tell("point", at, at);
      // A finger cannot hover, so its first tap only names the point.
      const before = readout.point;
      readout.show(at, 2 * CLICK, zoom ? "" : "Tap again");
      const point = readout.point;
      if (zoom || !point || point.k !== before?.k || panel.name !== before.panel.name) return;
      tell("point", point.at, point.at);
      readout.show(null);
    });
    on("pointercancel", cancel);
    on("pointerleave", ({ pointerType }) => pointerType === "touch" || readout.show(null));
  }
}

function watchScreen(stage, el, signal) {
  const main = el.querySelector(".yl-main");
  let told, timer;
  function tell() {
    if (!main.clientWidth) return; // hidden, or not yet on the page
    const stacked = getComputedStyle(el).display === "contents";
    const width = stacked ? main.clientWidth : STEP * Math.max(1, Math.floor(main.clientWidth / STEP));
    // A phone's height changes with its address bar and keyboard, which is no reason to redraw.
    const key = [width, devicePixelRatio, stacked || Math.round(innerHeight / 50)].join();
    if (key === told) return;
    el.style.setProperty("--yl-width", `${width}px`);
    const screen = { width, height: innerHeight, density: devicePixelRatio, stacked };
    stage.outbox.send({ event: "screen", screen, first: !told });
    told = key;
    stage.room = stage.parts[0].part.clientWidth; // to ask at each picture would lay out the whole page
    stage.paint();
  }
  function soon() {
    clearTimeout(timer);
    timer = setTimeout(tell, told ? 150 : 0);
  }
  function watchDensity() {
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`)
      .addEventListener("change", () => (soon(), watchDensity()), { once: true, signal });
  }
  const observer = new ResizeObserver(soon);
  observer.observe(main);
  addEventListener("resize", soon, { signal });
  signal.addEventListener("abort", () => observer.disconnect());
  watchDensity();
}

function render({ model, el }) {
  const removed = new AbortController();
  el.classList.add("yl-stage");
  const stage = new Stage(model, el);
  const [readout, handles] = [new Readout(stage), new Handles(stage, removed.signal)];
  const hint = add(stage.tools, "span", "");
  const button = (textContent, onclick) => add(stage.tools, "button", "jupyter-button", { textContent, onclick });
  const zoom = button("Zoom", () => setZooming(!zooming()));
  const back = button("Zoom out", () => (setZooming(false), stage.outbox.send({ event: "unzoom" })));
  const zooming = () => zoom.ariaPressed === "true";

  function setZooming(on) {
    zoom.ariaPressed = on;
    show();
  }

  function show() {
    handles.show();
    readout.show(...readout.asked);
    const action = stage.chart.panels?.find((panel) => panel.action)?.action;
    const touch = matchMedia("(pointer: coarse)").matches;
    const words = zooming() || !action ? "Drag a box to zoom."
      : touch ? `Tap a point twice to ${action} it.` : `Click a point or drag a box to ${action}.`;
    if (hint.textContent !== words) hint.textContent = words;
    hint.className = zooming() || action ? "" : "yl-quiet";
    hint.hidden = touch && !zooming() && !action;
    [zoom.hidden, back.hidden] = [!action && !touch, !stage.chart.zoomed];
    el.classList.toggle("yl-zooming", zooming());
  }

  // Unpacking takes a moment, so what the kernel sends is queued to keep its order.
  let queue = Promise.resolve();
  const inTurn = (work) => (queue = queue.then(work).catch(console.error));

  // Within a drag the kernel can tell from each move what has arrived, so only its end is told.
  let [drawnAt, telling] = [-Infinity, null];
  function acknowledge(serial) {
    const tell = () => model.send({ event: "drawn", serial });
    clearTimeout(telling);
    if (performance.now() < drawnAt + STREAM) telling = setTimeout(tell, STREAM);
    else tell();
    drawnAt = performance.now();
  }

  function draw() {
    const scene = model.get("scene");
    if (!scene.size) return;
    const layers = stage.complete(scene);
    if (!layers.every(Boolean)) return stage.outbox.send({ event: "missed" });
    inTurn(async () => {
      if (scene !== model.get("scene")) return; // the newest wins
      await stage.show(scene, layers);
      acknowledge(scene.serial);
      readout.renew();
      show();
    });
  }

  function receive(message, buffers) {
    inTurn(async () => {
      if (message.points) await readout.receive(message, buffers), readout.show(...readout.asked);
      if (message.settled) handles.show(message.settled);
    });
  }

  const events = { "change:scene": draw, "msg:custom": receive };
  for (const name in events) model.on(name, events[name]);
  setZooming(false);
  draw();
  watchPointer(stage, readout, zooming, removed.signal);
  watchScreen(stage, el, removed.signal);
  return () => {
    removed.abort();
    for (const timer of [readout.timer, telling]) clearTimeout(timer);
    for (const name in events) model.off(name, events[name]);
  };
}

export default { render };
