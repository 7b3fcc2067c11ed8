/* global SoundingView, fitCanvas */

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const view = new SoundingView(element("view"), element("legend"));
const mapImage = new Image();
const MARK_COLOURS = { keep: "#14703a", reject: "#b3201a" };

/** "keep" or "reject" for each cluster that is decided. */
const decisions = new Map();
let listed = [];
let current = 0;
let isSaved = true;

function create(tag, text) {
  const made = document.createElement(tag);
  made.textContent = text;
  return made;
}

function buildList() {
  listed = data.clusters.filter((cluster) => cluster.verdict === "doubtful" || element("others").checked);
  const items = listed.map((cluster, place) => {
    const item = create("li", "");
    item.append(create("span", cluster.cluster), create("span", `${cluster.least_depth.toFixed(2)} m`), create("span", ""));
    item.addEventListener("click", () => goTo(place));
    return item;
  });
  element("list").replaceChildren(...items);
  listed.forEach((_, place) => markItem(place));

  const notes = [];
  if (listed.length === 0) {
    notes.push("No cluster is doubtful.");
  }
  if (data.left_out > 0) {
    notes.push(`${data.left_out} less dangerous clusters are not on this page. Decide these, and grid again for the rest.`);
  }
  element("message").textContent = notes.join(" ");
  element("message").hidden = notes.length === 0;
  element("work").hidden = listed.length === 0;
  goTo(0);
}

function markItem(place) {
  const item = element("list").children[place];
  const decision = decisions.get(listed[place]);
  item.className = decision ?? "";
  item.lastChild.textContent = decision ?? listed[place].verdict;
}

function goTo(place) {
  const doubtful = data.clusters.filter((cluster) => cluster.verdict === "doubtful");
  const decided = doubtful.filter((cluster) => decisions.has(cluster)).length;
  element("progress").textContent = `${decided} of ${doubtful.length} doubtful clusters decided${isSaved ? "" : ", not saved"}`;
  if (listed.length === 0) {
    return;
  }

  const items = element("list").children;
  items[current]?.removeAttribute("aria-current");
  current = Math.min(listed.length - 1, Math.max(0, place));
  items[current].setAttribute("aria-current", "true");
  items[current].scrollIntoView({ block: "nearest" });
  showEvidence(listed[current]);
  view.show(listed[current]);
  drawMap();
}

function showEvidence(cluster) {
  element("heading").textContent = `Cluster ${cluster.cluster}: ${cluster.verdict}`;
  element("because").textContent = cluster.because;
  const facts = [
    ["Least depth", `${cluster.least_depth.toFixed(2)} m`],
    ["Height", `${cluster.height.toFixed(2)} m, in ${cluster.bed_depth.toFixed(1)} m of water`],
    ["Size", `${cluster.length.toFixed(1)} by ${cluster.width.toFixed(1)} m`],
    ["Soundings", cluster.soundings],
    ["Lines that see it", cluster.lines],
    ["Pings", cluster.pings ?? "not known"],
    ["Beams across", cluster.beams ?? "not known"],
    ["Joins the bed", cluster.joins_bed ? "yes" : "no"],
    ["Seen through", cluster.seen_through > 0 ? `by ${cluster.seen_through} soundings of other lines` : "no"],
    [data.crs, `${cluster.x}, ${cluster.y}`],
    ["Lat, lon", cluster.degrees ? `${cluster.degrees[1]}, ${cluster.degrees[0]}` : "not known"],
    ["Top from", cluster.source],
  ];
  const rows = facts.map(([name, value]) => {
    const row = create("tr", "");
    row.append(create("th", name), create("td", value));
    return row;
  });
  element("evidence").replaceChildren(...rows);
}

/** Where the picture lies on the map's canvas, and where a cluster does. */
function mapFrame() {
  const { clientWidth, clientHeight } = element("map");
  const { west, south, east, north } = data.map.bounds;
  const scale = Math.min(clientWidth / mapImage.width, clientHeight / mapImage.height);
  const width = mapImage.width * scale;
  const height = mapImage.height * scale;
  const left = (clientWidth - width) / 2;
  const top = (clientHeight - height) / 2;
  const place = (cluster) => ({
    x: left + (width * (cluster.x - west)) / (east - west),
    y: top + (height * (north - cluster.y)) / (north - south),
  });
  return { left, top, width, height, place };
}

function drawMap() {
  if (!mapImage.complete || listed.length === 0) {
    return;
  }
  const context = fitCanvas(element("map"));
  const frame = mapFrame();
  context.imageSmoothingEnabled = frame.width < mapImage.width;
  context.drawImage(mapImage, frame.left, frame.top, frame.width, frame.height);
  for (const cluster of listed) {
    const { x, y } = frame.place(cluster);
    context.fillStyle = MARK_COLOURS[decisions.get(cluster)] ?? "#000000";
    context.fillRect(x - 1.5, y - 1.5, 3, 3);
  }

  const { x, y } = frame.place(listed[current]);
  context.beginPath();
  context.arc(x, y, 9, 0, 2 * Math.PI);
  for (const [colour, width] of [["#ffffff", 5], ["#000000", 2]]) {
    context.strokeStyle = colour;
    context.lineWidth = width;
    context.stroke();
  }
}

function pickOnMap(event) {
  const frame = mapFrame();
  const distances = listed.map(frame.place).map(({ x, y }) => Math.hypot(x - event.offsetX, y - event.offsetY));
  goTo(distances.indexOf(Math.min(...distances)));
}

/** Decides the current cluster and goes to the next, or with no decision takes one back. */
function decide(decision) {
  if (listed.length === 0) {
    return;
  }
  if (decision) {
    decisions.set(listed[current], decision);
  } else {
    decisions.delete(listed[current]);
  }
  isSaved = false;
  markItem(current);
  goTo(decision ? current + 1 : current);
}

/** The file that --decisions reads. It holds only numbers and words of our own, so no name can become a formula. */
function decisionsFile() {
  const rows = data.earlier.map((row) => [...row, "", ""]);
  for (const [cluster, decision] of decisions) {
    rows.push(...cluster.discs.map((disc) => [...disc, decision, cluster.cluster, cluster.least_depth]));
  }
  const lines = [`# CRS: ${data.crs}`, "x,y,radius,depth,decision,cluster,top", ...rows.map((row) => row.join(","))];
  return `${lines.join("\n")}\n`;
}

function save() {
  const link = create("a", "");
  link.href = URL.createObjectURL(new Blob([decisionsFile()], { type: "text/csv" }));
  link.download = `${data.dataset.replace(/\.[^.]*$/, "")}-decisions.csv`;
  link.click();
  isSaved = true;
  goTo(current);
}

const KEYS = {
  k: () => decide("keep"),
  r: () => decide("reject"),
  u: () => decide(null),
  s: save,
  c: () => view.swapColours(),
  t: () => view.turn(-view.heading, Math.PI / 2),
  e: () => view.turn(0, 0),
  arrowup: () => goTo(current - 1),
  arrowdown: () => goTo(current + 1),
  arrowleft: () => view.turn(0.2),
  arrowright: () => view.turn(-0.2),
};

document.addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  // A key that is held down must not decide clusters that nobody has seen.
  const isHeld = event.repeat && !key.startsWith("arrow");
  if (Object.hasOwn(KEYS, key) && !(isHeld || event.ctrlKey || event.metaKey || event.altKey)) {
    event.preventDefault();
    KEYS[key]();
  }
});
for (const [id, key] of Object.entries({ keep: "k", reject: "r", undo: "u", save: "s", colour: "c" })) {
  element(id).addEventListener("click", KEYS[key]);
}
element("others").addEventListener("change", buildList);
element("map").addEventListener("click", pickOnMap);
window.addEventListener("resize", () => goTo(current));
window.addEventListener("beforeunload", (event) => {
  if (!isSaved) {
    event.preventDefault();
  }
});

element("title").textContent = `Review: ${data.dataset}`;
element("others-label").hidden = data.clusters.every((cluster) => cluster.verdict === "doubtful");
mapImage.addEventListener("load", drawMap);
mapImage.src = data.map.image;
buildList();
