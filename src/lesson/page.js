"use strict";

const articles = [...document.querySelectorAll("article")];

// The address ends in #3 for the third step, and in #3.2 for the second step of the search in that.
function place() {
  const [step, part] = location.hash.slice(1).split(".").map((word) => parseInt(word));
  return { step: Math.min(Math.max(step || 1, 1), articles.length), part };
}

function searchOf(step) {
  return [...articles[step - 1].querySelectorAll("[data-search]")];
}

function partOnShow() {
  const { step, part } = place();
  const slides = searchOf(step);
  return part >= 1 && part <= slides.length ? part : 1 + slides.findIndex((slide) => "first" in slide.dataset);
}

function show() {
  const { step } = place();
  articles.forEach((article, index) => (article.hidden = index + 1 !== step));
  searchOf(step).forEach((slide, index) => (slide.hidden = index + 1 !== partOnShow()));
  document.querySelectorAll("#links a").forEach((link, index) => link.toggleAttribute("aria-current", index + 1 === step));
  document.getElementById("back").disabled = step === 1;
  document.getElementById("next").disabled = step === articles.length;
}

function turn(by) {
  location.hash = Math.min(Math.max(place().step + by, 1), articles.length);
}

function turnSearch(by) {
  const { step } = place();
  const part = partOnShow() + by;
  if (part >= 1 && part <= searchOf(step).length) location.hash = `${step}.${part}`;
}

addEventListener("hashchange", show);
document.getElementById("back").onclick = () => turn(-1);
document.getElementById("next").onclick = () => turn(1);
addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("input") && !event.key.startsWith("Page");
  if (isTyping || event.altKey || event.ctrlKey || event.metaKey) return;
  const steps = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1 }[event.key];
  const parts = searchOf(place().step).length && { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (steps) turn(steps);
  else if (parts) turnSearch(parts);
  else return;
  event.preventDefault();
});

for (const slide of document.querySelectorAll(".slide")) {
  const caption = slide.querySelector(".caption");
  const usualCaption = caption.textContent;
  const parts = [...slide.querySelectorAll("[data-is]")];
  const point = (part) => {
    part ??= slide.querySelector("[data-pointed]");
    const lit = new Set(part?.dataset.lights.split(" "));
    parts.forEach((other) => other.classList.toggle("lit", lit.has(other.dataset.is)));
    caption.textContent = part?.dataset.says ?? usualCaption;
  };
  slide.addEventListener("pointerover", (event) => point(event.target.closest("[data-is]")));
  // A finger leaves as soon as it lifts.
  slide.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && point());
  slide.addEventListener("click", (event) => {
    const step = event.target.dataset.step;
    if (step) location.hash = `${place().step}.${Number(step) + 1}`;
  });
  point();
}

function tell(form, isRight, text) {
  const output = form.querySelector("output");
  output.className = isRight ? "right" : "wrong";
  output.textContent = text;
}

function reveal(form) {
  const article = form.closest("article");
  article.querySelector(".answer").hidden = false;
  article.querySelector(".question")?.toggleAttribute("hidden", true);
}

for (const form of document.querySelectorAll("form")) {
  form.addEventListener("submit", (event) => event.preventDefault());
  form.querySelector(".reveal")?.addEventListener("click", () => reveal(form));
}

for (const form of document.querySelectorAll("form.choice")) {
  form.querySelectorAll("button").forEach((button, index) => {
    button.onclick = () => {
      const isRight = index + 1 === Number(form.dataset.answer);
      tell(form, isRight, isRight ? "Right." : "Not that one. Try again.");
      if (isRight) reveal(form);
    };
  });
}

for (const form of document.querySelectorAll("form.decode")) {
  form.addEventListener("submit", () => {
    const answer = form.dataset.answer.split(" ").map(Number);
    const typed = form.querySelector("input").value.match(/\d+/g) ?? [];
    const isNear = (value, index) => Math.abs(value - typed[index]) <= Number(form.dataset.tolerance);
    const isRight = typed.length === answer.length && answer.every(isNear);
    tell(form, isRight, isRight ? "Right." : "Not yet. Check each channel.");
    if (isRight) reveal(form);
  });
}

show();
