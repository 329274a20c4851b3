// Takes the page of tests/fixtures/lesson-v1.lesson as a student would, and prints what it found as JSON.
// Usage: node lesson-page.mjs NODE_MODULES PAGE.html "RED GREEN BLUE"
import { pathToFileURL } from "node:url";
import { openPage } from "./browser.mjs";

const [modules, path, texel] = process.argv.slice(2);
const { browser, page } = await openPage(modules, pathToFileURL(path).href);
const found = { errors: [], title: await page.title() };
page.on("pageerror", (error) => found.errors.push(error.message));
const shown = (selector) => page.locator(`article:visible ${selector}:visible`);
const arrive = (step) => page.waitForSelector(`#step-${step}`, { state: "visible" });

found.words = await shown(".words").textContent();
found.choice = [];
for (const option of [0, 1]) {
  await shown("form button").nth(option).click();
  found.choice.push([await shown("output").textContent(), await shown(".answer").count()]);
}

await page.keyboard.press("ArrowRight");
await arrive(2);
await page.keyboard.press("PageDown");
await arrive(3);
await page.keyboard.press("ArrowUp");
await page.waitForSelector("#step-3 .slide:nth-of-type(2)", { state: "visible" });
found.search = [await page.evaluate(() => location.hash), await shown("svg text").first().textContent()];

await page.click('#links a[href="#4"]');
await arrive(4);
found.decode = [];
for (const typed of ["1 2 3", texel]) {
  await shown("input").fill(typed);
  await shown("input").press("Enter");
  found.decode.push([await shown("output").textContent(), await shown(".answer").count()]);
}
// The seventh field of a BC1 block is the first texel's index.
await shown('[data-is="t0"]').last().hover();
found.lit = await shown(".lit").evaluateAll((all) => [...new Set(all.map((part) => part.dataset.is))].sort());
found.caption = await shown(".caption").textContent();

await page.click("#next");
await arrive(5);
const state = async () => ({
  endpoints: await shown("input").evaluateAll((all) => all.map((input) => Number(input.value))),
  error: Number(await shown("form").getAttribute("data-error")),
});
found.endpoints = [await state()];
const handle = await shown(".handle").first().boundingBox();
await page.mouse.move(handle.x + handle.width / 2, handle.y + handle.height / 2);
await page.mouse.down();
await page.mouse.move(handle.x + 70, handle.y + 60, { steps: 3 });
await page.mouse.up();
found.endpoints.push(await state());
await shown("input").nth(4).fill("9");
found.endpoints.push(await state());

await page.setViewportSize({ width: 375, height: 667 });
found.phoneWidths = [];
for (let step = 1; step <= 5; step++) {
  await page.evaluate((step) => (location.hash = step), step);
  await arrive(step);
  found.phoneWidths.push(await page.evaluate(() => document.documentElement.scrollWidth));
}
console.log(JSON.stringify(found));
await browser.close();
