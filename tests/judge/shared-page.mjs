// Uses a page of `compare --report` as a reader would, and prints what it found as JSON.
// Usage: node shared-page.mjs NODE_MODULES PAGE.html
import { pathToFileURL } from "node:url";
import { openPage } from "./browser.mjs";

const [modules, path] = process.argv.slice(2);
const { browser, page } = await openPage(modules, pathToFileURL(path).href);
const names = await page.locator("#right option").allTextContents();

await page.locator("[data-spot]").first().click();
const zoom = await page.textContent("#zoom");
// The lengths of the runs of one colour along a row, up to the wipe.
const runs = await page.evaluate(() => {
  const view = document.getElementById("view");
  const row = new Uint32Array(view.getContext("2d").getImageData(0, view.height >> 1, (view.width >> 1) - 1, 1).data.buffer);
  const edges = [...row.keys()].filter((x) => x > 0 && row[x] !== row[x - 1]);
  return edges.slice(1).map((x, index) => x - edges[index]);
});

await page.click("#start");
for (let round = 0; round < 10; round++) {
  const [left, middle] = await page.$$eval("#rounds canvas", (all) => all.map((canvas) => canvas.toDataURL()));
  await page.click(`[data-side="${left === middle ? 0 : 1}"]`);
}
console.log(JSON.stringify({ names, zoom, runs, result: await page.textContent("#question") }));
await browser.close();
