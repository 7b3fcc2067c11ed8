// Lets each map be enlarged and moved, and finds on the first one the places that tables name.
// Places are in per cent of the whole map, from its top left corner.
"use strict";

const MOST_ZOOM = 64;

/** Where a line of the graticule crosses an edge of the view, or NaN. */
function crossing(points, fixed, free, edge) {
  for (let index = 1; index < points.length; index++) {
    const [from, to] = [points[index - 1], points[index]];
    const share = (edge - from[fixed]) / (to[fixed] - from[fixed]);
    if (share >= 0 && share <= 1) {
      return from[free] + share * (to[free] - from[free]);
    }
  }
  return NaN;
}

class Chart {
  constructor(frame) {
    this.frame = frame;
    this.view = frame.querySelector(".view");
    this.sheet = frame.querySelector(".sheet");
    this.zoom = 1;
    this.left = 0;
    this.top = 0;
    this.addButtons();
    this.listen();
  }

  addButtons() {
    const tools = document.createElement("div");
    tools.className = "tools";
    for (const [sign, name, factor] of [["+", "Enlarge", 2], ["−", "Reduce", 0.5], ["⌂", "Show all", 0]]) {
      const button = Object.assign(document.createElement("button"), { textContent: sign, title: name });
      button.addEventListener("click", () => this.zoomAbout(0.5, 0.5, this.zoom * factor));
      tools.append(button);
    }
    this.frame.append(tools);
  }

  listen() {
    const zoomAt = (event, factor) => {
      const box = this.view.getBoundingClientRect();
      event.preventDefault();
      this.zoomAbout((event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height, this.zoom * factor);
    };
    this.view.addEventListener("dblclick", (event) => zoomAt(event, 2));
    // The wheel scrolls the page past a map that nobody has begun to use.
    this.view.addEventListener("wheel", (event) => {
      if (event.ctrlKey || this.zoom > 1) {
        zoomAt(event, event.deltaY < 0 ? 1.25 : 0.8);
      }
    });
    this.view.addEventListener("pointermove", (event) => {
      if (event.buttons === 1) {
        const box = this.view.getBoundingClientRect();
        const span = 100 / this.zoom;
        this.show(this.left - (span * event.movementX) / box.width, this.top - (span * event.movementY) / box.height);
      }
    });
  }

  /** Keeps in place what lies these shares of the way across and down the view. */
  zoomAbout(across, down, zoom) {
    const before = 100 / this.zoom;
    this.zoom = Math.min(MOST_ZOOM, Math.max(1, zoom));
    const change = before - 100 / this.zoom;
    this.show(this.left + across * change, this.top + down * change);
  }

  find(mark) {
    this.sheet.querySelector(".found")?.classList.remove("found");
    mark.classList.add("found");
    this.zoom = Math.max(this.zoom, 4);
    this.show(parseFloat(mark.style.left) - 50 / this.zoom, parseFloat(mark.style.top) - 50 / this.zoom);
    this.frame.scrollIntoView({ block: "center" });
  }

  show(left, top) {
    const span = 100 / this.zoom;
    this.left = Math.min(100 - span, Math.max(0, left));
    this.top = Math.min(100 - span, Math.max(0, top));
    Object.assign(this.sheet.style, {
      left: `${-this.left * this.zoom}%`,
      top: `${-this.top * this.zoom}%`,
      width: `${100 * this.zoom}%`,
      height: `${100 * this.zoom}%`,
    });
    this.frame.dataset.level = Math.min(2, Math.floor(Math.log2(this.zoom) / 2));
    this.placeLabels(span);
    this.sizeBar();
  }

  placeLabels(span) {
    const lines = this.sheet.querySelectorAll("polyline");
    this.frame.querySelectorAll(".label").forEach((label, index) => {
      const points = Array.from(lines[index].points);
      const along = label.classList.contains("meridian")
        ? crossing(points, "y", "x", this.top + span) - this.left
        : crossing(points, "x", "y", this.left) - this.top;
      label.style.visibility = along >= 0 && along <= span ? "visible" : "hidden";
      label.style.setProperty("--along", `${along * this.zoom}%`);
    });
  }

  sizeBar() {
    const wide = this.frame.dataset.metres / this.zoom;
    const power = 10 ** Math.floor(Math.log10(wide / 4));
    const length = power * ([5, 2].find((factor) => factor * power <= wide / 4) ?? 1);
    const bar = this.view.querySelector(".bar");
    bar.style.width = `${(100 * length) / wide}%`;
    bar.textContent = length >= 1000 ? `${length / 1000} km` : `${Number(length.toPrecision(1))} m`;
  }
}

const charts = Array.from(document.querySelectorAll(".frame"), (frame) => new Chart(frame));
for (const button of document.querySelectorAll("button[data-mark]")) {
  button.addEventListener("click", () => charts[0].find(document.getElementById(button.dataset.mark)));
}
