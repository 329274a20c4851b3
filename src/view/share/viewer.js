"use strict";
// Zoom counts device pixels a texel. From 1 up it is whole, so that every texel is a square of one size.
const ZOOMS = [0.125, 0.25, 0.5, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32];
const ROUNDS = 10;
const element = (id) => document.getElementById(id);
const pictures = [...element("pictures").children];
const rows = [...element("candidates").children];
const [view, left, right] = ["view", "left", "right"].map(element);
let zoom = 1;
let centre = [0, 0];

const spotOf = (button) => button.dataset.spot.split(" ").map(Number);
const pictureSize = () => [pictures[0].naturalWidth, pictures[0].naturalHeight];

function paint(canvas, picture, [x, y], scale, from = 0) {
  const context = canvas.getContext("2d");
  context.save();
  context.beginPath();
  context.rect(from, 0, canvas.width, canvas.height);
  context.clip();
  context.clearRect(0, 0, canvas.width, canvas.height);
  context.imageSmoothingEnabled = scale < 1;
  const corner = [canvas.width / 2 - x * scale, canvas.height / 2 - y * scale].map(Math.round);
  context.drawImage(picture, ...corner, picture.naturalWidth * scale, picture.naturalHeight * scale);
  context.restore();
}

function draw() {
  view.width = Math.round(view.clientWidth * devicePixelRatio);
  view.height = Math.round(view.clientHeight * devicePixelRatio);
  const split = Math.round(element("wipe").value * view.width);
  paint(view, pictures[left.selectedIndex], centre, zoom);
  paint(view, pictures[right.selectedIndex], centre, zoom, split);
  const context = view.getContext("2d");
  context.fillStyle = "#f8f8f8";
  context.fillRect(split, 0, 1, view.height);
  element("zoom").textContent = `${zoom * 100}%`;
  rows.forEach((row, index) => row.classList.toggle("shown", index + 1 === right.selectedIndex));
}

function stepZoom(step) {
  zoom = ZOOMS[ZOOMS.indexOf(zoom) + step] ?? zoom;
  draw();
}

function chanceOfGuessing(rightCount) {
  let ways = 1;
  let atLeast = 0;
  for (let count = ROUNDS; count >= rightCount; count--) {
    atLeast += ways;
    ways = (ways * count) / (ROUNDS - count + 1);
  }
  return atLeast / 2 ** ROUNDS;
}

function startBlindTest() {
  const [matched, other] = [left, right].map((list) => pictures[list.selectedIndex]);
  const known = rows[right.selectedIndex - 1]?.querySelector("[data-spot]");
  const spots = [known, ...element("pins").children].filter(Boolean).map(spotOf);
  const canvases = [...element("rounds").children];
  const scale = Math.max(zoom, 1);
  const side = Math.floor(Math.min(384, view.clientWidth / 3 - 8) * devicePixelRatio);
  let round = 0;
  let rightCount = 0;
  function ask() {
    const anywhere = pictureSize().map((length) => Math.random() * length);
    const wanted = (round % 2 === 0 && spots[round / 2]) || anywhere;
    const spot = pictureSize().map((length, axis) => {
      const margin = Math.min(side / scale, length) / 2;
      return Math.min(Math.max(wanted[axis], margin), length - margin);
    });
    const matchingSide = Math.random() < 0.5 ? "0" : "1";
    for (const canvas of canvases) {
      canvas.width = canvas.height = side;
      canvas.style.width = `${side / devicePixelRatio}px`;
      paint(canvas, (canvas.dataset.side ?? matchingSide) === matchingSide ? matched : other, spot, scale);
      canvas.onclick = canvas.dataset.side ? () => answer(canvas.dataset.side === matchingSide) : null;
    }
    element("question").textContent = `Round ${round + 1} of ${ROUNDS}. Click the picture that is the same as the middle one.`;
  }
  function answer(isRight) {
    rightCount += isRight;
    if (++round < ROUNDS) return ask();
    const percent = (chanceOfGuessing(rightCount) * 100).toFixed(1);
    element("question").textContent = `${rightCount} of ${ROUNDS} right. Guessing does as well ${percent}% of the time.`;
    element("rounds").hidden = true;
  }
  element("rounds").hidden = false;
  ask();
  element("rounds").scrollIntoView({ block: "end" });
}

addEventListener("load", () => {
  for (const list of [left, right]) list.append(...pictures.map((picture) => new Option(picture.alt)));
  right.selectedIndex = 1 + Math.max(0, rows.findIndex((row) => row.classList.contains("choice")));
  centre = pictureSize().map((length) => length / 2);
  const room = Math.min(view.clientWidth / pictureSize()[0], view.clientHeight / pictureSize()[1]);
  zoom = ZOOMS.findLast((step) => step <= Math.max(1, room * devicePixelRatio));

  rows.forEach((row, index) => row.addEventListener("click", () => {
    right.selectedIndex = index + 1;
    draw();
  }));
  for (const button of document.querySelectorAll("[data-spot]")) {
    button.addEventListener("click", () => {
      centre = spotOf(button);
      zoom = Math.max(zoom, 8);
      draw();
    });
  }
  view.addEventListener("pointermove", (event) => {
    if (!event.buttons) return;
    const moved = [event.movementX, event.movementY].map((length) => (length * devicePixelRatio) / zoom);
    centre = pictureSize().map((length, axis) => Math.min(Math.max(centre[axis] - moved[axis], 0), length));
    draw();
  });
  view.addEventListener("wheel", (event) => {
    event.preventDefault();
    stepZoom(-Math.sign(event.deltaY));
  });
  element("in").addEventListener("click", () => stepZoom(1));
  element("out").addEventListener("click", () => stepZoom(-1));
  element("start").addEventListener("click", startBlindTest);
  for (const control of [left, right, element("wipe")]) control.addEventListener("input", draw);
  addEventListener("resize", draw);
  draw();
});
