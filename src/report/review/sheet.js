/* global fitCanvas, unpack, longAxis, roundStep */
/* exported pagesOf, drawSideView */

/** The page's style has five rows of five. */
const ITEMS_A_PAGE = 25;

/** The items in pages that each have one verdict and one likely cause. Within a cause, the most dangerous come first. */
function pagesOf(items) {
  const isSettled = (item) => Number(item.verdict !== "doubtful");
  const titleOf = (item) => ({ feature: "Features", noise: "Noise" })[item.verdict] ?? item.cause.title;
  const causeOrder = (item) => (isSettled(item) ? 0 : item.cause.order);
  const sorted = items.toSorted((one, other) => isSettled(one) - isSettled(other) || causeOrder(one) - causeOrder(other));

  const pages = [];
  for (const item of sorted) {
    const last = pages.at(-1);
    if (last?.title === titleOf(item) && last.items.length < ITEMS_A_PAGE) {
      last.items.push(item);
    } else {
      pages.push({ title: titleOf(item), items: [item] });
    }
  }
  return pages;
}

/** Draws an item from its long side, to one scale in both directions, with a bar for that scale. */
function drawSideView(canvas, item) {
  const soundings = unpack(item.view);
  const heading = longAxis(soundings);
  const along = (sounding) => sounding.east * Math.cos(heading) - sounding.north * Math.sin(heading);
  // A flier far above or below must not shrink the item.
  const framed = soundings.filter((sounding) => !sounding.isNoise);
  const left = Math.min(...framed.map(along));
  const right = Math.max(...framed.map(along));
  const top = Math.min(...framed.map((sounding) => sounding.down));
  const bottom = Math.max(item.height, ...framed.map((sounding) => sounding.down));

  const { clientWidth: width, clientHeight: height } = canvas;
  const scale = 0.88 * Math.min(width / (right - left || 1), height / (bottom - top || 1));
  const context = fitCanvas(canvas);
  for (const sounding of soundings.toSorted((one, other) => one.isMember - other.isMember)) {
    const size = sounding.isMember ? 2.4 : 1.6;
    const x = width / 2 + scale * (along(sounding) - (left + right) / 2);
    const y = height / 2 + scale * (sounding.down - (top + bottom) / 2);
    context.fillStyle = sounding.isMember ? "#ffb020" : sounding.isNoise ? "#8a4a52" : "#6f93b3";
    context.fillRect(x - size / 2, y - size / 2, size, size);
  }

  const length = roundStep(width / 3 / scale);
  context.fillStyle = "#aab4bc";
  context.font = "10px system-ui, sans-serif";
  context.fillRect(4, 14, length * scale, 1);
  context.fillText(`${Number(length.toPrecision(1))} m`, 4, 11);
}
