// Paints on a canvas what Matplotlib laid out. picture/recorder.py describes the marks.

const FINE = 8; // steps to a pixel, as in recorder.py
const FONTS = '"DejaVu Sans", Verdana, sans-serif'; // Matplotlib's own, or one of the same widths

// A Response could read the stream in one line, but takes three times as long over a small layer.
async function inflate(bytes) {
  const { writable, readable } = new DecompressionStream("deflate");
  const [writer, reader, pieces] = [writable.getWriter(), readable.getReader(), []];
  writer.write(bytes).then(() => writer.close()).catch(() => {}); // the reader meets any error too
  for (let next; !(next = await reader.read()).done; ) pieces.push(next.value);
  const whole = new Uint8Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
  pieces.reduce((at, piece) => (whole.set(piece, at), at + piece.length), 0);
  return whole;
}

async function inflateJson(bytes) {
  return JSON.parse(new TextDecoder().decode(await inflate(bytes)));
}

async function readLayer(bytes) {
  const marks = await inflateJson(bytes);
  for (const mark of marks.filter(({ image }) => image)) {
    const png = Uint8Array.from(atob(mark.image), (letter) => letter.charCodeAt(0));
    mark.image = await createImageBitmap(new Blob([png], { type: "image/png" }));
  }
  return marks;
}

function placesOf(steps, scale) {
  const places = [];
  for (let k = 0, x = 0, y = 0; k < steps.length; k += 2) {
    places.push([((x += steps[k]) * scale) / FINE, ((y += steps[k + 1]) * scale) / FINE]);
  }
  return places;
}

// Upright and level lines, such as the axes and their ticks, are crisp only on whole pixels.
function isSquare({ verbs, steps }) {
  const drawn = verbs.replaceAll("Z", "");
  return [...drawn].every((verb, k) => verb === "M" || (verb === "L" && !(steps[2 * k] && steps[2 * k + 1])));
}

function piecesOf({ verbs, apart }, corners) {
  const pieces = [];
  let [path, k] = [null, 0];
  const next = (count) => corners.slice(k, (k += count)).flat();
  for (let v = 0; v < verbs.length; v++) {
    if (!path || (apart && verbs[v] === "M")) pieces.push((path = new Path2D()));
    if (verbs[v] === "M") path.moveTo(...corners[k++]);
    else if (verbs[v] === "L") path.lineTo(...corners[k++]);
    else if (verbs[v] === "Q") path.quadraticCurveTo(...next(2)), (v += 1);
    else if (verbs[v] === "C") path.bezierCurveTo(...next(3)), (v += 2);
    else path.closePath();
  }
  return pieces;
}

function paintPath(pen, mark, scale) {
  const [offset = 0, ...dashes] = (mark.dash ?? []).map((length) => length * scale);
  const width = (mark.width ?? 0) * scale;
  if (mark.stroke) {
    Object.assign(pen, { strokeStyle: mark.stroke, lineWidth: width, lineCap: mark.cap, lineJoin: mark.join, lineDashOffset: offset });
    pen.setLineDash(dashes);
  }
  let [corners, copies] = [placesOf(mark.steps, scale), placesOf(mark.at ?? [0, 0], scale)];
  if (isSquare(mark)) {
    const middle = (Math.round(width) % 2) / 2; // a line of odd width runs through pixels' middles
    corners = corners.map((place) => place.map((v) => Math.round(v) + middle));
    copies = copies.map((place) => place.map(Math.round));
  }
  const pieces = piecesOf(mark, corners);
  const { f: shift } = pen.getTransform();
  for (const [x, y] of copies) {
    pen.setTransform(1, 0, 0, 1, x, y + shift);
    for (const piece of pieces) {
      if (mark.fill) pen.fill(piece);
      if (mark.stroke) pen.stroke(piece);
    }
  }
}

// The browser's font may not be Matplotlib's, so text is centred in its room, and squeezed if need be.
function paintText(pen, { text, origin, angle, font, size, length }, scale) {
  pen.scale(scale, scale);
  pen.translate(...origin);
  pen.rotate((-angle * Math.PI) / 180);
  pen.textRendering = "geometricPrecision"; // or letters would be spaced in whole pixels
  pen.font = `${font} ${size}px ${FONTS}`;
  const { width } = pen.measureText(text);
  const taken = Math.min(width, length + size / 3); // Matplotlib measures the ink alone
  pen.fillText(text, (length - taken) / 2, 0, taken);
}

// `scale` is the canvas's pixels to each of the picture's, and `top` the first row that it shows.
function paint(canvas, marks, scale, top) {
  const pen = canvas.getContext("2d", { alpha: false });
  pen.fillStyle = "white";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  for (const mark of marks) {
    pen.save();
    pen.translate(0, -Math.round(top * scale));
    if (mark.clip) {
      const [l, t, r, b] = mark.clip.map((edge) => Math.round(edge * scale));
      pen.beginPath();
      pen.rect(l, t, r - l, b - t);
      pen.clip();
    }
    if (mark.fill) pen.fillStyle = mark.fill;
    if (mark.image) pen.drawImage(mark.image, ...mark.box.map((v) => v * scale));
    else if (mark.text !== undefined) paintText(pen, mark, scale);
    else paintPath(pen, mark, scale);
    pen.restore();
  }
}
