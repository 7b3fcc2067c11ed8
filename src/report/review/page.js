/* global SoundingView, Decisions, ItemMap, pagesOf, drawSideView, factsOf */

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const doubtful = data.items.filter((item) => item.verdict === "doubtful");
const decisions = new Decisions(data);
const view = new SoundingView(element("view"), element("legend"));
const map = new ItemMap(element("map"), data.map);
const recalled = decisions.byItem.size;

let pages = [];
/** The items of all the pages, in their order. */
let listed = [];
let page;
let current;

function create(tag, text) {
  const made = document.createElement(tag);
  made.textContent = text;
  return made;
}

function listItems() {
  pages = pagesOf(element("others").checked ? data.items : doubtful);
  listed = pages.flatMap(({ items }) => items);
  element("pages").replaceChildren(...pages.map(() => create("option", "")));
  element("work").hidden = listed.length === 0;
  showMessage();
  goTo(listed.find((item) => !decisions.of(item)) ?? listed[0]);
}

function showMessage() {
  const notes = [];
  if (listed.length === 0) {
    notes.push("Nothing is doubtful.");
  }
  if (data.left_out > 0) {
    notes.push(`${data.left_out} less dangerous items are not on this page. Decide these, and grid again for the rest.`);
  }
  if (recalled > 0) {
    notes.push(`This browser remembered ${recalled} decisions. They change the surface only when you save them and grid again.`);
  }
  element("message").textContent = notes.join(" ");
  element("message").hidden = notes.length === 0;
}

function showPage(wanted) {
  page = wanted;
  const cards = page.items.map((item) => {
    const card = create("li", "");
    card.append(create("canvas", ""), create("span", ""));
    card.addEventListener("click", () => goTo(item));
    return card;
  });
  element("list").replaceChildren(...cards);
  page.items.forEach((item, place) => drawSideView(cards[place].firstChild, item));
  const mayBeReal = page.items[0].verdict === "doubtful" && page.items[0].cause.may_be_real;
  element("advice").textContent = mayBeReal ? "These may well be real. Look at each one." : "Click any that looks like an object.";
}

function showDecisions() {
  const decided = doubtful.filter((item) => decisions.of(item)).length;
  element("progress").textContent = `${decided} of ${doubtful.length} items decided${decisions.isSaved ? "" : ", not saved"}`;
  pages.forEach(({ title, items }, number) => {
    const open = items.filter((item) => !decisions.of(item)).length;
    element("pages").options[number].textContent = `${number + 1} of ${pages.length}: ${title} (${open} undecided)`;
  });
  element("pages").selectedIndex = pages.indexOf(page);
  page?.items.forEach((item, place) => {
    const card = element("list").children[place];
    const state = decisions.of(item) ?? `${item.height.toFixed(1)} m high`;
    card.className = decisions.of(item) ?? "";
    card.lastChild.textContent = `${item.item}: ${item.least_depth.toFixed(1)} m, ${state}`;
    card.ariaCurrent = item === current ? "true" : null;
  });
}

function goTo(item) {
  current = item;
  if (item) {
    if (!page?.items.includes(item) || !pages.includes(page)) {
      showPage(pages.find(({ items }) => items.includes(item)));
    }
    showFacts(item);
    view.show(item);
    map.draw(listed, item, decisions);
  }
  showDecisions();
}

function showFacts(item) {
  element("heading").textContent = `Item ${item.item}: ${item.verdict}`;
  element("because").textContent = item.because;
  const rows = factsOf(item, data.crs).map(([name, value]) => {
    const row = create("tr", "");
    row.append(create("th", name), create("td", value));
    return row;
  });
  element("evidence").replaceChildren(...rows);
}

function step(items) {
  goTo(listed[listed.indexOf(current) + items] ?? current);
}

function turnPage(by) {
  goTo(pages[pages.indexOf(page) + by]?.items[0] ?? current);
}

/** Decides the current item and goes to the next, or with no decision takes one back. */
function decide(decision) {
  decisions.decide([current], decision);
  step(decision ? 1 : 0);
}

/** Decides the items of this page that are still undecided, and turns the page. */
function decidePage(decision) {
  decisions.decide(page.items.filter((item) => !decisions.of(item)), decision);
  turnPage(1);
}

function undo() {
  const item = decisions.undo();
  goTo(listed.includes(item) ? item : current);
}

function save() {
  decisions.save();
  showDecisions();
}

const KEYS = {
  k: () => decide("keep"),
  r: () => decide("reject"),
  u: () => decide(null),
  "shift k": () => decidePage("keep"),
  "shift r": () => decidePage("reject"),
  z: undo,
  s: save,
  c: () => view.swapColours(),
  t: () => view.turn(-view.heading, Math.PI / 2),
  e: () => view.turn(0, 0),
  arrowup: () => step(-1),
  arrowdown: () => step(1),
  pageup: () => turnPage(-1),
  pagedown: () => turnPage(1),
  arrowleft: () => view.turn(0.2),
  arrowright: () => view.turn(-0.2),
};

const BUTTONS = {
  keep: "k",
  reject: "r",
  undo: "u",
  "keep-page": "shift k",
  "reject-page": "shift r",
  back: "z",
  save: "s",
  colour: "c",
  previous: "pageup",
  next: "pagedown",
};

document.addEventListener("keydown", (event) => {
  const key = (event.shiftKey ? "shift " : "") + event.key.toLowerCase();
  // A key that is held down must not decide items that nobody has seen.
  const isHeld = event.repeat && !key.startsWith("arrow");
  const canAct = Object.hasOwn(KEYS, key) && (current || key === "s");
  if (canAct && !(event.ctrlKey || event.metaKey || event.altKey)) {
    event.preventDefault();
    if (!isHeld) {
      KEYS[key]();
    }
  }
});
for (const [id, key] of Object.entries(BUTTONS)) {
  element(id).addEventListener("click", (event) => {
    // A button that kept the focus would act again on Enter, and a double click would decide a second page unseen.
    event.currentTarget.blur();
    if (event.detail <= 1 || !id.endsWith("-page")) {
      KEYS[key]();
    }
  });
}
element("others").addEventListener("change", listItems);
element("pages").addEventListener("change", () => goTo(pages[element("pages").selectedIndex].items[0]));
element("map").addEventListener("click", (event) => goTo(map.nearest(listed, event)));
map.image.addEventListener("load", () => goTo(current));
window.addEventListener("resize", () => {
  page = undefined;
  goTo(current);
});
window.addEventListener("storage", () => {
  decisions.recall();
  decisions.isSaved = false;
  showDecisions();
});
window.addEventListener("beforeunload", (event) => {
  if (!decisions.isSaved && !decisions.isRemembered) {
    event.preventDefault();
  }
});

element("title").textContent = `Review: ${data.dataset}`;
element("others-label").hidden = doubtful.length === data.items.length;
listItems();
