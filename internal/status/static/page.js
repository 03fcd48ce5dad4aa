// Keeps the page fresh. The server renders everything; this fetches the page
// again and patches what changed, so that scroll, focus and selection survive.

const PERIOD_MS = 1000;
const TIMEOUT_MS = 5000;
const TYPING_MS = 150;

const byId = (id) => document.getElementById(id);
const filter = byId("filter");

let timer, request;
let paused = false;
let answeredAt = Date.now();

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
    if (!fresh.hasAttribute(name)) node.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  patchChildren(node, fresh);
}

// A child is matched by its id or, without one, by its order among its kind.
function patchChildren(node, fresh) {
  const key = (child) => child.id || child.nodeName;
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

function show(fresh) {
  const focused = document.activeElement;
  localise(fresh);
  for (const id of ["main", "clock"]) patch(byId(id), fresh.getElementById(id));
  document.title = fresh.title;
  // A row that moved, as it does when it starts firing, has lost the focus.
  if (focused && focused !== document.activeElement) {
    (focused.isConnected ? focused : byId(focused.id))?.focus({ preventScroll: true });
  }
  answeredAt = Date.now();
  report(null);
}

// report says whether the page shows the present, and if not, why.
function report(trouble) {
  document.body.classList.toggle("stale", trouble !== null);
  document.body.classList.toggle("live", trouble === null && !paused);
  byId("pulse").textContent = trouble ? "Stale since" : paused ? "Paused at" : "Live";
  byId("pause").textContent = paused ? "Resume" : "Pause";
  const notice = trouble ? `${trouble} What you see is from ${byId("clock").textContent}.${paused ? "" : " Still trying."}` : "";
  if (byId("stale").textContent !== notice) byId("stale").textContent = notice; // a screen reader says it once
  byId("stale").hidden = !trouble;
  if (trouble) document.title = "No answer · sidecar";
}

function stop() {
  clearTimeout(timer);
  request?.abort();
}

function refresh() {
  stop();
  // After a hidden tab or a sleep, the old page must not pass for live.
  if (Date.now() - answeredAt > 2 * TIMEOUT_MS && document.body.classList.contains("live")) {
    report("Waiting for the sidecar.");
  }
  const started = performance.now();
  const finish = (trouble) => {
    if (trouble) report(trouble);
    // A page that is slow to make is asked for less often.
    const wait = Math.min(Math.max(PERIOD_MS, 5 * (performance.now() - started)), TIMEOUT_MS);
    if (!paused && !document.hidden) timer = setTimeout(refresh, wait);
  };
  // Unlike fetch, this parses the reply without a string passing through script.
  request = new XMLHttpRequest();
  request.open("GET", location.href);
  request.responseType = "document";
  request.timeout = TIMEOUT_MS;
  request.onerror = request.ontimeout = () => finish("The sidecar is not answering.");
  request.onload = ({ target: { status, response } }) => {
    if (status !== 200 || !response?.getElementById("verdict")) {
      return finish(`The sidecar is not answering: the reply, with status ${status}, is not this page.`);
    }
    show(response);
    finish(null);
  };
  request.send();
}

function applyFilter() {
  const url = new URL(location.href);
  url.searchParams.set("q", filter.value);
  if (!filter.value) url.searchParams.delete("q");
  history.replaceState(null, "", url);
  refresh();
}

filter.addEventListener("input", () => {
  stop();
  timer = setTimeout(applyFilter, TYPING_MS);
});
filter.form.addEventListener("submit", (event) => {
  event.preventDefault();
  applyFilter();
});
byId("pause").addEventListener("click", () => {
  paused = !paused;
  if (!paused) return refresh();
  stop();
  report(null);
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
report(null);
timer = setTimeout(refresh, PERIOD_MS);
