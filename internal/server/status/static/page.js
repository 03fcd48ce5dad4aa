// Keeps the page fresh. The server renders everything; this fetches the page
// again and patches what changed, so that scroll, focus and selection survive.

const PERIOD_MS = 1000;
const SLOWEST_PERIOD_MS = 3000;
const HIDDEN_PERIOD_MS = 15000; // the title of a hidden tab must stay true
const PATIENCE_MS = 3000; // with a request, before the page counts as stale
const TIMEOUT_MS = 20000;
const TYPING_MS = 150;

const byId = (id) => document.getElementById(id);
const filter = byId("filter");

let timer, patience, request;
let paused = false;
let trouble = ""; // why the page is stale, if it is

function localise(root) {
  const pad = (n) => String(n).padStart(2, "0");
  for (const time of root.querySelectorAll("time")) {
    const t = new Date(time.dateTime);
    const date = `${t.getFullYear()}-${pad(t.getMonth() + 1)}-${pad(t.getDate())} `;
    const clock = [t.getHours(), t.getMinutes(), t.getSeconds()].map(pad).join(":");
    time.textContent = time.classList.contains("old") ? date + clock : clock;
    time.title = time.dateTime;
  }
}

// patch makes node equal to fresh, and touches as little of it as it can.
function patch(node, fresh) {
  if (node.isEqualNode(fresh)) return;
  if (node.nodeType !== Node.ELEMENT_NODE) {
    node.nodeValue = fresh.nodeValue;
    return;
  }
  for (const name of node.getAttributeNames()) {
    if (!fresh.hasAttribute(name) && name !== "open") node.removeAttribute(name); // what the reader unfolded stays so
  }
  for (const { name, value } of fresh.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  patchChildren(node, fresh);
}

// A child is matched by its id or, without one, by its order among its kind. The
// space after a row goes with that row, or every later row would have to move.
function patchChildren(node, fresh) {
  const key = (child) => child.id || child.nodeName + (child.previousSibling?.id ?? "");
  const spare = new Map();
  for (const child of node.childNodes) {
    if (!spare.has(key(child))) spare.set(key(child), []);
    spare.get(key(child)).push(child);
  }
  const pairs = [...fresh.childNodes].map((child) => [spare.get(key(child))?.shift(), child]);
  for (const unused of [...spare.values()].flat()) unused.remove();

  let next = node.firstChild;
  for (const [old, child] of pairs) {
    if (old) patch(old, child);
    if (old && old === next) next = next.nextSibling;
    else node.insertBefore(old ?? child, next);
  }
}

// keepInView runs change, then scrolls by as much as most rows in view have
// moved. Not every browser does that itself, and one row may have been re-ranked.
function keepInView(change) {
  const top = (row) => row.getBoundingClientRect().top;
  const rows = scrollY > 0 ? [...document.querySelectorAll("main li")] : [];
  const inView = rows.map((row) => [row, top(row)]).filter(([, y]) => y >= 0 && y < innerHeight);
  change();
  const moves = inView.filter(([row]) => row.isConnected).map(([row, y]) => top(row) - y);
  const median = moves.sort((a, b) => a - b)[moves.length >> 1];
  if (median) scrollBy(0, Math.round(median));
}

function show(fresh) {
  const focused = document.activeElement;
  localise(fresh);
  patch(byId("clock"), fresh.getElementById("clock"));
  keepInView(() => patch(byId("main"), fresh.getElementById("main")));
  document.title = fresh.title;
  // A row that moved, as it does when it starts firing, has lost the focus.
  if (focused && focused !== document.activeElement) {
    (focused.isConnected ? focused : byId(focused.id))?.focus({ preventScroll: true });
  }
}

// report says whether the page shows the present, and if not, why.
function report() {
  document.body.className = trouble ? "stale" : paused ? "" : "live";
  byId("pulse").textContent = trouble ? "Stale since" : paused ? "Paused at" : "Live";
  byId("pause").textContent = paused ? "Resume" : "Pause";
  const notice = trouble && `${trouble} What you see is from ${byId("clock").textContent}.${paused ? "" : " Still trying."}`;
  if (byId("stale").textContent !== notice) byId("stale").textContent = notice; // a screen reader says it once
  byId("stale").hidden = !trouble;
  if (trouble || paused) document.title = `${trouble ? "No answer" : "Paused"} · sidecar`;
}

function stop() {
  clearTimeout(timer);
  clearTimeout(patience);
  request?.abort();
}

// address returns the page's own, after putting the filter's text in it.
function address() {
  const url = new URL(location.href);
  if ((url.searchParams.get("q") ?? "") !== filter.value) {
    url.searchParams.set("q", filter.value);
    history.replaceState(null, "", url);
  }
  return url;
}

function refresh() {
  stop();
  const started = performance.now();
  const finish = (why) => {
    clearTimeout(patience);
    trouble = why;
    report();
    // A page that is slow to make is asked for less often.
    const wait = Math.min(Math.max(PERIOD_MS, 5 * (performance.now() - started)), SLOWEST_PERIOD_MS);
    if (!paused) timer = setTimeout(refresh, document.hidden ? HIDDEN_PERIOD_MS : wait);
  };
  patience = setTimeout(() => {
    trouble ||= "The sidecar is not answering.";
    report();
  }, PATIENCE_MS);

  // Unlike fetch, this parses the reply without a string passing through script.
  request = new XMLHttpRequest();
  request.open("GET", address());
  request.responseType = "document";
  request.timeout = TIMEOUT_MS;
  request.onerror = request.ontimeout = () => finish("The sidecar is not answering.");
  request.onload = ({ target: { status, response } }) => {
    if (status !== 200 || !response?.getElementById("verdict")) {
      return finish(`The sidecar is not answering: the reply, with status ${status}, is not this page.`);
    }
    show(response);
    finish("");
  };
  request.send();
}

filter.addEventListener("input", () => {
  stop();
  timer = setTimeout(refresh, TYPING_MS);
});
filter.form.addEventListener("submit", (event) => {
  event.preventDefault();
  refresh();
});
byId("pause").addEventListener("click", () => {
  paused = !paused;
  if (!paused) return refresh();
  stop();
  report();
});
byId("main").addEventListener("click", (event) => {
  if (!event.target.matches("a.raise")) return;
  event.preventDefault();
  history.replaceState(null, "", event.target.href);
  refresh();
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === filter || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  filter.select();
  filter.focus();
});
document.addEventListener("visibilitychange", () => {
  if (!document.hidden && !paused) refresh();
});

localise(document);
byId("zone").textContent = new Intl.DateTimeFormat("en", { timeZoneName: "short" })
  .formatToParts()
  .find((part) => part.type === "timeZoneName").value;
byId("pause").hidden = false;
report();
timer = setTimeout(refresh, PERIOD_MS);
