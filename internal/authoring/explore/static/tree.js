// The reply as a tree. The server sends only the rows in view, so any size of reply is as quick.
import { $, html, caller, debounce } from "./dom.js";
import { trend } from "./plot.js";

const pageSize = 100;

export class Tree {
  rows = [];
  open = {};
  active = null; // the ID of the row that keys act on
  picked = null;
  ask = caller("tree");

  // onPick(keys, asAlarm) hears of a chosen value, and onOutline of each answer.
  constructor(onPick, onOutline) {
    Object.assign(this, { onPick, onOutline });
    const filter = () => {
      this.open = {};
      this.load();
    };
    $("search").addEventListener("input", debounce(filter));
    $("moving").addEventListener("change", filter);
    $("search").addEventListener("keydown", (event) => {
      if (event.key !== "ArrowDown" && event.key !== "Enter") return;
      event.preventDefault();
      $("tree").focus();
      this.move(this.rows.find((row) => row.kind !== "container") ?? this.rows[0]);
    });
    $("tree").addEventListener("focus", () => this.rows.some((row) => row.id === this.active) || this.move(this.rows[0], false));
    $("tree").addEventListener("keydown", (event) => this.press(event));
    $("tree").addEventListener("click", (event) => {
      const row = this.rows[event.target.closest(".row")?.dataset.index];
      if (row) this.choose(row);
    });
  }

  async load() {
    const reply = await this.ask({ open: this.open, search: $("search").value, onlyMoving: $("moving").checked });
    if (!reply) return;
    if (reply.data) {
      this.rows = reply.data.rows ?? [];
      this.draw();
      const none = $("moving").checked ? "Nothing has moved yet." : $("search").value ? "Nothing matches." : "The reply is empty.";
      $("tree-note").textContent = reply.data.cut ? "There are more rows. Search, or fold some." : this.rows.length ? "" : none;
    }
    this.onOutline(reply);
  }

  // draw keeps each row's element, so that a poll does not take it from under a click.
  draw() {
    const lines = $("tree").children;
    this.rows.forEach((row, i) => {
      const line = lines[i] ?? $("tree").appendChild(html("div", { id: "row-" + i, role: "treeitem", "data-index": i }));
      const state = JSON.stringify([row, row.id === this.active, row.id === this.picked]);
      if (line.state === state) return;
      line.state = state;
      line.className = ["row", row.kind, row.more && "more", row.moves && "moves", row.id === this.active && "active"].filter(Boolean).join(" ");
      line.style.setProperty("--depth", Math.max(row.keys.length, 1));
      line.ariaLevel = Math.max(row.keys.length, 1);
      line.ariaExpanded = row.kind === "container" ? Boolean(row.open) : null;
      line.ariaSelected = row.id === this.picked;
      if (!line.firstChild) line.append(html("span", { class: "key" }), html("span", { class: "value" }));
      const [key, value, mark] = line.children;
      key.textContent = row.more ? "Show more…" : (row.keys.at(-1) ?? "$");
      value.textContent = row.text;
      mark?.remove();
      if (row.trend) line.append(trend(row.trend));
      else if (row.moves && !row.open) line.append(html("span", { class: "dot", role: "img", "aria-label": "moves" }));
    });
    while (lines.length > this.rows.length) $("tree").lastChild.remove();
  }

  move(row, scroll = true) {
    if (!row) return;
    this.active = row.id;
    this.draw();
    const line = $("row-" + this.rows.indexOf(row));
    $("tree").setAttribute("aria-activedescendant", line.id);
    if (scroll) line.scrollIntoView({ block: "nearest" });
  }

  choose(row, asAlarm = false) {
    if (row.more) {
      this.open[row.id.slice(0, -1)] = row.shown + 5 * pageSize;
      this.load();
    } else if (row.kind === "container") {
      this.open[row.id] = row.open ? 0 : pageSize;
      this.load();
    } else {
      this.picked = row.id;
      this.onPick(row.keys, asAlarm);
    }
    this.move(row);
  }

  press(event) {
    const at = this.rows.findIndex((row) => row.id === this.active);
    const row = this.rows[at];
    if (!row || event.ctrlKey || event.metaKey || event.altKey) return;
    const by = (n) => () => this.move(this.rows[Math.min(Math.max(at + n, 0), this.rows.length - 1)]);
    const act = {
      ArrowDown: by(1), ArrowUp: by(-1), PageDown: by(20), PageUp: by(-20), End: by(Infinity), Home: by(-Infinity),
      ArrowRight: row.kind === "container" && !row.open ? () => this.choose(row) : by(row.open ? 1 : 0),
      ArrowLeft: () => (row.open ? this.choose(row) : this.move(this.rows.findLast((other, i) => i < at && other.keys.length < row.keys.length))),
      Enter: () => this.choose(row),
      " ": () => this.choose(row),
      a: () => this.choose(row, true),
    }[event.key];
    if (!act) return;
    event.preventDefault();
    act();
  }
}
