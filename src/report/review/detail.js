/* global fitCanvas */
/* exported factsOf, ItemMap */

const MARK_COLOURS = { keep: "#14703a", reject: "#b3201a" };

/** What a person may want to know of an item, as names and values. */
function factsOf(item, crs) {
  const clusters = item.clusters > 1 ? `, in ${item.clusters} clusters` : "";
  return [
    ["Least depth", `${item.least_depth.toFixed(2)} m`],
    ["Height", `${item.height.toFixed(2)} m, in ${item.bed_depth.toFixed(1)} m of water`],
    ["Soundings", `${item.soundings}${clusters}`],
    [item.clusters > 1 ? "Highest cluster" : "Size", `${item.length.toFixed(1)} by ${item.width.toFixed(1)} m`],
    ["Lines, pings, beams", [item.lines, item.pings, item.beams].map((count) => count ?? "not known").join(", ")],
    [crs, `${item.x}, ${item.y}`],
    ["Lat, lon", item.degrees ? `${item.degrees[1]}, ${item.degrees[0]}` : "not known"],
    ["Top from", item.source],
  ];
}

/** The surface, with a mark for each item. */
class ItemMap {
  constructor(canvas, map) {
    this.canvas = canvas;
    this.bounds = map.bounds;
    this.image = new Image();
    this.image.src = map.image;
  }

  /** Where the picture lies on the canvas. */
  frame() {
    const { clientWidth, clientHeight } = this.canvas;
    const scale = Math.min(clientWidth / this.image.width, clientHeight / this.image.height);
    const width = this.image.width * scale;
    const height = this.image.height * scale;
    return { left: (clientWidth - width) / 2, top: (clientHeight - height) / 2, width, height };
  }

  place(item, { left, top, width, height }) {
    const { west, south, east, north } = this.bounds;
    return { x: left + (width * (item.x - west)) / (east - west), y: top + (height * (north - item.y)) / (north - south) };
  }

  draw(items, current, decisions) {
    if (!this.image.complete) {
      return;
    }
    const context = fitCanvas(this.canvas);
    const frame = this.frame();
    context.imageSmoothingEnabled = frame.width < this.image.width;
    context.drawImage(this.image, frame.left, frame.top, frame.width, frame.height);
    for (const item of items) {
      const { x, y } = this.place(item, frame);
      context.fillStyle = MARK_COLOURS[decisions.of(item)] ?? "#000000";
      context.fillRect(x - 1.5, y - 1.5, 3, 3);
    }

    const { x, y } = this.place(current, frame);
    context.beginPath();
    context.arc(x, y, 9, 0, 2 * Math.PI);
    for (const [colour, width] of [["#ffffff", 5], ["#000000", 2]]) {
      context.strokeStyle = colour;
      context.lineWidth = width;
      context.stroke();
    }
  }

  /** The item that is nearest to a click. */
  nearest(items, event) {
    const frame = this.frame();
    const distance = (item) => {
      const { x, y } = this.place(item, frame);
      return Math.hypot(x - event.offsetX, y - event.offsetY);
    };
    return items.reduce((nearest, item) => (distance(item) < distance(nearest) ? item : nearest));
  }
}
