
// The exercise of choosing BC1's endpoints. The arithmetic is that of the reference decoder, with four colours.

const GREATEST = [31, 63, 31];
const add = (a, b, times) => a.map((value, channel) => value + b[channel] * times);
const dot = (a, b) => a.reduce((sum, value, channel) => sum + value * b[channel], 0);
const squaredDistance = (a, b) => dot(add(a, b, -1), add(a, b, -1));
const unit = (vector, otherwise) => (dot(vector, vector) > 1e-6 ? vector.map((value) => value / Math.hypot(...vector)) : otherwise);

const stored = (color) => color.map((value, channel) => Math.min(Math.max(Math.round((value * GREATEST[channel]) / 255), 0), GREATEST[channel]));
const widened = ([red, green, blue]) => [(red << 3) | (red >> 2), (green << 2) | (green >> 4), (blue << 3) | (blue >> 2)];

function paletteOf(endpoints) {
  const [first, second] = endpoints.map(widened);
  const third = (near, far) => near.map((value, channel) => Math.floor((2 * value + far[channel]) / 3));
  return [first, second, third(first, second), third(second, first)];
}

// The plane of the plot holds the texels' principal axis, and the diagonal of their bounding box.
function planeOf(source, corners) {
  const mean = source.reduce((sum, texel) => add(sum, texel, 1 / source.length), [0, 0, 0]);
  const offsets = source.map((texel) => add(texel, mean, -1));
  let right = offsets.reduce((a, b) => (dot(a, a) > dot(b, b) ? a : b));
  for (let round = 0; round < 16; round++) {
    right = unit(offsets.reduce((sum, offset) => add(sum, offset, dot(offset, right)), [0, 0, 0]), [1, 0, 0]);
  }
  const across = (vector) => add(vector, right, -dot(vector, right));
  const down = unit(across(add(corners[0], corners[1], -1)), unit(across([0, 1, 0]), [1, 0, 0]));
  const reach = (axis) => Math.max(8, ...[...source, ...corners].map((color) => Math.abs(dot(add(color, mean, -1), axis))));
  const scale = Math.min(250 / reach(right), 160 / reach(down));
  return {
    project: (color) => [right, down].map((axis) => dot(add(color, mean, -1), axis) * scale),
    colorAt: (x, y) => add(add(mean, right, x / scale), down, y / scale),
  };
}

for (const form of document.querySelectorAll("form.endpoints")) {
  const values = form.dataset.source.split(" ").map(Number);
  const source = Array.from({ length: 16 }, (_, texel) => values.slice(3 * texel, 3 * texel + 3));
  const corners = [Math.max, Math.min].map((pick) => [0, 1, 2].map((channel) => pick(...source.map((texel) => texel[channel]))));
  const { project, colorAt } = planeOf(source, corners);
  const endpoints = corners.map(stored);
  const plot = form.querySelector(".plot");
  const inputs = [...form.querySelectorAll("input")];
  const [sourceCanvas, ownCanvas] = form.querySelectorAll("canvas");

  const paint = (canvas, texels) => {
    canvas.getContext("2d").putImageData(new ImageData(new Uint8ClampedArray(texels.flatMap((texel) => [...texel, 255])), 4), 0, 0);
  };
  const mark = (name, attributes) => {
    const element = plot.appendChild(document.createElementNS(plot.namespaceURI, name));
    Object.entries(attributes).forEach(([key, value]) => element.setAttribute(key, value));
  };
  const line = (from, to, stroke, width) => mark("path", { d: `M${project(from)}L${project(to)}`, stroke, "stroke-width": width });
  const circle = (color, attributes) => mark("circle", { cx: project(color)[0], cy: project(color)[1], ...attributes });

  const update = () => {
    const palette = paletteOf(endpoints);
    const texels = source.map((texel) => palette.reduce((a, b) => (squaredDistance(b, texel) < squaredDistance(a, texel) ? b : a)));
    const error = Math.sqrt(source.reduce((sum, texel, index) => sum + squaredDistance(texel, texels[index]), 0) / 48);
    paint(ownCanvas, texels);
    plot.replaceChildren();
    source.forEach((texel, index) => line(texel, texels[index], "#aaa", 1));
    line(palette[0], palette[1], "#f8f8f8", 2);
    for (const color of palette) {
      const [x, y] = project(color);
      mark("rect", { x: x - 7, y: y - 7, width: 14, height: 14, fill: `rgb(${color})`, stroke: "#fff" });
    }
    source.forEach((texel) => circle(texel, { r: 6, fill: `rgb(${texel})`, stroke: "#fff" }));
    ["#ffaa46", "#64b9ff"].forEach((stroke, end) => circle(palette[end], { class: "handle", r: 18, fill: "transparent", stroke, "stroke-width": 4 }));
    const isReached = error <= Number(form.dataset.goal);
    const verdict = isReached ? "Well done" : `Aim for ${form.dataset.goal}`;
    form.dataset.error = error;
    tell(form, isReached, `Your error is ${error.toFixed(1)}. ${verdict}; the encoder's is ${form.dataset.encoder}.`);
  };
  const fillInputs = () => inputs.forEach((input, index) => (input.value = endpoints[Math.floor(index / 3)][index % 3]));

  inputs.forEach((input, index) => {
    input.oninput = () => {
      endpoints[Math.floor(index / 3)][index % 3] = Math.min(Math.max(Math.round(input.value) || 0, 0), GREATEST[index % 3]);
      update();
    };
  });
  let dragged = null;
  const pointerOf = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(plot.getScreenCTM().inverse());
  plot.onpointerdown = (event) => {
    const { x, y } = pointerOf(event);
    const [first, second] = endpoints.map((end) => squaredDistance(project(widened(end)), [x, y]));
    dragged = first <= second ? 0 : 1;
    plot.setPointerCapture(event.pointerId);
  };
  plot.onpointermove = (event) => {
    if (dragged === null) return;
    const { x, y } = pointerOf(event);
    endpoints[dragged] = stored(colorAt(x, y));
    fillInputs();
    update();
  };
  plot.onpointerup = plot.onpointercancel = () => (dragged = null);
  paint(sourceCanvas, source);
  fillInputs();
  update();
}
