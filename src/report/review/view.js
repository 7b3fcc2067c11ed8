"use strict";
/* exported SoundingView, fitCanvas, unpack, longAxis, roundStep */

// These differ for the colour-blind too, and stand out on the dark ground.
const LINE_COLOURS = ["#56b4e9", "#e69f00", "#2fd0a0", "#f0e442", "#e58fc0", "#ff7040", "#b0b8ff", "#ffffff"];

/** Gives a canvas a pixel for each of the screen's, and a context that draws in the page's units. */
function fitCanvas(canvas) {
  const ratio = window.devicePixelRatio || 1;
  canvas.width = canvas.clientWidth * ratio;
  canvas.height = canvas.clientHeight * ratio;
  const context = canvas.getContext("2d");
  context.scale(ratio, ratio);
  return context;
}

/** The soundings of a view, in metres from the item's top. */
function unpack(view) {
  const bytes = Uint8Array.from(atob(view.soundings), (letter) => letter.charCodeAt(0));
  const numbers = new DataView(bytes.buffer);
  const soundings = [];
  for (let at = 0; at < bytes.length; at += 8) {
    const tag = numbers.getInt16(at + 6, true);
    soundings.push({
      east: numbers.getInt16(at, true) * view.step,
      north: numbers.getInt16(at + 2, true) * view.step,
      down: numbers.getInt16(at + 4, true) * view.step,
      line: tag >> 2,
      isNoise: (tag & 2) === 2,
      isMember: (tag & 1) === 1,
    });
  }
  return soundings;
}

/** The heading from which an item's own soundings are seen along their greatest length. */
function longAxis(soundings) {
  const members = soundings.filter((sounding) => sounding.isMember);
  const mean = (value) => members.reduce((sum, member) => sum + value(member), 0) / members.length;
  const east = mean((member) => member.east);
  const north = mean((member) => member.north);
  const together = mean((member) => (member.east - east) * (member.north - north));
  const apart = mean((member) => (member.east - east) ** 2 - (member.north - north) ** 2);
  return -Math.atan2(2 * together, apart) / 2 || 0;
}

/** The largest of 1, 2 or 5 times a power of ten that is within a limit. */
function roundStep(limit) {
  const power = 10 ** Math.floor(Math.log10(limit));
  return ([5, 2].find((factor) => factor * power <= limit) ?? 1) * power;
}

/** The soundings round one item, to one scale in every direction, so that slopes look as they are. */
class SoundingView {
  constructor(canvas, legend) {
    this.canvas = canvas;
    this.legend = legend;
    this.heading = 0.6;
    this.tilt = 0.3;
    this.zoom = 1;
    this.byLine = true;

    canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
    canvas.addEventListener("pointermove", (event) => {
      if (event.buttons & 1) {
        this.turn(-event.movementX / 150, this.tilt + event.movementY / 150);
      }
    });
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom = Math.min(20, Math.max(0.5, this.zoom * (event.deltaY < 0 ? 1.15 : 1 / 1.15)));
      this.draw();
    });
  }

  show(item) {
    if (item === this.item) {
      return this.draw();
    }
    this.item = item;
    this.soundings = unpack(item.view);
    this.heading = longAxis(this.soundings) + 0.3;
    const downs = this.soundings.filter((sounding) => !sounding.isNoise).map((sounding) => sounding.down);
    this.top = Math.min(...downs);
    this.bottom = Math.max(...downs, item.height);
    this.radius = Math.max(0.5, ...this.soundings.map((sounding) => Math.hypot(sounding.east, sounding.north)));
    this.zoom = 1;
    this.describe();
    this.draw();
  }

  turn(by, tilt = this.tilt) {
    this.heading += by;
    this.tilt = Math.min(Math.PI / 2, Math.max(0, tilt));
    this.draw();
  }

  swapColours() {
    this.byLine = !this.byLine;
    this.describe();
    this.draw();
  }

  colour(sounding) {
    if (sounding.isNoise) {
      return "#59636b";
    }
    if (this.byLine) {
      return LINE_COLOURS[sounding.line % LINE_COLOURS.length];
    }
    const share = (sounding.down - this.top) / (this.bottom - this.top || 1);
    return `hsl(${Math.round(230 * share)} 85% 62%)`;
  }

  describe() {
    const entry = (text, colour) => {
      const line = document.createElement("div");
      line.textContent = text;
      line.style.color = colour;
      return line;
    };
    const lines = this.item.view.lines.map((name, line) => entry(`● ${name}`, this.colour({ line })));
    const key = this.byLine ? lines.slice(0, LINE_COLOURS.length) : [entry("red is shoal, blue is deep", "")];
    this.legend.replaceChildren(...key, entry("The item's soundings are ringed. Other noise is grey.", ""));
  }

  /** Where a place lies on the canvas, and how far behind it. */
  project({ east, north, down }) {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const right = east * Math.cos(this.heading) - north * Math.sin(this.heading);
    const away = east * Math.sin(this.heading) + north * Math.cos(this.heading);
    const up = (this.top + this.bottom) / 2 - down;

    const tall = (this.bottom - this.top) * Math.cos(this.tilt) + 2 * this.radius * Math.sin(this.tilt);
    const scale = 0.8 * this.zoom * Math.min(width / (2 * this.radius), height / tall);
    return {
      x: width / 2 + scale * right,
      y: height / 2 - scale * (up * Math.cos(this.tilt) + away * Math.sin(this.tilt)),
      behind: away * Math.cos(this.tilt) - up * Math.sin(this.tilt),
      scale,
    };
  }

  draw() {
    if (!this.item) {
      return;
    }
    const context = fitCanvas(this.canvas);
    const placed = this.soundings.map((sounding) => ({ sounding, ...this.project(sounding) }));
    placed.sort((one, other) => other.behind - one.behind);

    context.strokeStyle = "#ffffff";
    for (const { sounding, x, y } of placed) {
      context.beginPath();
      context.arc(x, y, sounding.isMember ? 3 : 1.8, 0, 2 * Math.PI);
      context.fillStyle = this.colour(sounding);
      context.fill();
      if (sounding.isMember) {
        context.stroke();
      }
    }
    context.fillStyle = context.strokeStyle = "#aab4bc";
    context.font = "13px system-ui, sans-serif";
    this.drawDepths(context);
    this.drawNorth(context);
  }

  /** A scale of depths down the right edge, for the item's own place. From above, a scale bar instead. */
  drawDepths(context) {
    const right = this.canvas.clientWidth - 14;
    const { scale } = this.project({ east: 0, north: 0, down: 0 });
    context.textAlign = "right";
    if (this.tilt > 1.2) {
      const length = roundStep(150 / scale);
      context.fillRect(right - length * scale, 30, length * scale, 2);
      context.fillText(`${length} m`, right, 24);
      return;
    }

    const step = roundStep(90 / (scale * Math.cos(this.tilt)));
    const least = this.item.view.depth;
    for (let mark = Math.ceil((least + this.top) / step); mark * step <= least + this.bottom; mark += 1) {
      const { y } = this.project({ east: 0, north: 0, down: mark * step - least });
      context.fillRect(right, y, 10, 1);
      context.fillText(`${Number((mark * step).toFixed(2))} m`, right - 4, y + 4);
    }
  }

  drawNorth(context) {
    const centre = { x: 40, y: this.canvas.clientHeight - 40 };
    const tip = { x: -Math.sin(this.heading), y: -Math.cos(this.heading) * Math.max(0.35, Math.sin(this.tilt)) };
    context.beginPath();
    context.moveTo(centre.x, centre.y);
    context.lineTo(centre.x + 20 * tip.x, centre.y + 20 * tip.y);
    context.stroke();
    context.textAlign = "center";
    context.fillText("N", centre.x + 30 * tip.x, centre.y + 30 * tip.y + 4);
  }
}
