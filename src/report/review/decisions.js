/* exported Decisions */

/** A person's decisions on the items. The browser keeps each at once, so a reload or a crash loses none. */
class Decisions {
  constructor(data) {
    this.data = data;
    /** "keep" or "reject" for each item that is decided. */
    this.byItem = new Map();
    /** For each step that can be undone, the items that it changed and what they were before. */
    this.steps = [];
    /** False if the browser refuses to keep them. */
    this.isRemembered = true;
    this.recall();
    this.isSaved = this.byItem.size === 0;
  }

  of(item) {
    return this.byItem.get(item);
  }

  /** Each item has a name of its own, so two tabs do not overwrite each other's work. */
  storageName(item) {
    return `leadline:${this.data.dataset}:${item.key}`;
  }

  recall() {
    this.byItem.clear();
    try {
      for (const item of this.data.items) {
        const decision = localStorage.getItem(this.storageName(item));
        if (decision === "keep" || decision === "reject") {
          this.byItem.set(item, decision);
        }
      }
    } catch {
      this.isRemembered = false;
    }
  }

  /** Decides some items in one step. With no decision, they become undecided. */
  decide(items, decision) {
    this.steps.push(items.map((item) => ({ item, before: this.of(item) })));
    items.forEach((item) => this.set(item, decision));
  }

  /** Takes back the last step, and gives its first item. */
  undo() {
    const step = this.steps.pop() ?? [];
    step.forEach(({ item, before }) => this.set(item, before));
    return step[0]?.item;
  }

  set(item, decision) {
    this.isSaved = false;
    if (decision) {
      this.byItem.set(item, decision);
    } else {
      this.byItem.delete(item);
    }
    try {
      if (decision) {
        localStorage.setItem(this.storageName(item), decision);
      } else {
        localStorage.removeItem(this.storageName(item));
      }
    } catch {
      this.isRemembered = false;
    }
  }

  /** The file that --decisions reads. It holds only numbers and words of our own, so no name can become a formula. */
  file() {
    const earlier = this.data.earlier.map((row) => [...row, "", ""]);
    const rowsOf = ([item, decision]) => item.discs.map((disc) => [...disc, decision, item.cluster, item.least_depth]);
    const rows = earlier.concat([...this.byItem].flatMap(rowsOf)).map((row) => row.join(","));
    return `# CRS: ${this.data.crs}\nx,y,radius,depth,decision,cluster,top\n${rows.join("\n")}\n`;
  }

  save() {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([this.file()], { type: "text/csv" }));
    link.download = `${this.data.dataset.replace(/\.[^.]*$/, "")}-decisions.csv`;
    link.click();
    this.isSaved = true;
  }
}
