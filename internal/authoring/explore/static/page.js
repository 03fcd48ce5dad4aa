// The query, its alarm and the files. The server does all evaluating, with the code that a poll runs.
import { $, html, caller, debounce } from "./dom.js";
import { Tree } from "./tree.js";
import { draw, episodes, clock } from "./plot.js";

const ask = { choices: caller("choices"), evaluate: caller("evaluate"), files: caller("files") };
const tree = new Tree(pick, showOutline);
const value = (id) => $(id).value.trim();
const isAlarm = () => $("as-alarm").checked;

let choice = null; // what was picked, until the query is changed by hand
let answer = null;
let live = false;
let kept = [];
let files = {};
let names = { metric: "", alarm: "" };

function showOutline({ data, error }) {
  const failure = error ?? (data.failure && "The last poll failed, so this is an earlier reply: " + data.failure);
  $("failure").textContent = failure;
  $("failure").hidden = !failure;
  if (!data) return;
  live = data.live;
  $("title").textContent = data.title;
  $("polls").textContent = live ? "poll " + data.polls : "a saved reply";
  $("pause").hidden = $("moving-label").hidden = !live;
  $("mbean-label").hidden = !data.beans;
}

async function pick(keys, asAlarm) {
  const reply = await ask.choices(keys);
  if (!reply) return;
  if (reply.error) return showMessages([reply.error]);
  $("choices").replaceChildren(...reply.data.map((c) => {
    const button = html("button", { type: "button", title: c.path }, c.title);
    button.addEventListener("click", () => use(c));
    return Object.assign(button, { choice: c });
  }));
  for (const id of ["limit", "clear", "critical", "for"]) $(id).value = "";
  $("as-alarm").checked = asAlarm;
  $("as-metric").checked = !asAlarm;
  $("when").value = reply.data[0].good ? "differs" : "above";
  await use(reply.data[0]);
  if (asAlarm) $($("when").value === "differs" ? "good" : "limit").focus();
}

function use(c) {
  choice = c;
  for (const id of ["mbean", "parse", "scale", "type"]) $(id).value = c[id];
  $("text").value = c.path;
  $("each").value = "";
  $("labels").value = (c.labels ?? []).map((label) => label.name + ": " + label.path).join(", ");
  $("good").value = (c.good ?? []).join(", ");
  names = { metric: c.name, alarm: c.name.replace(/^[^_]+_/, "").replace(/_(total|info)$/, "") };
  return evaluate();
}

// labels reads "name: path, name: path". A path may have commas of its own.
function labels() {
  return value("labels").split(/,\s*(?=\w+\s*:)/).filter(Boolean).map((pair) => {
    const [, name, path] = pair.match(/^([^:]*):?(.*)$/);
    return { name: name.trim(), path: path.trim() };
  });
}

function alarm() {
  const when = value("when");
  const good = value("good").split(",").map((text) => text.trim()).filter(Boolean);
  const written = when === "differs" ? good.length : value("limit") || (when === "outside" && value("clear"));
  if (!isAlarm() || !written) return null;
  return { when, good, limit: value("limit"), clear: value("clear"), critical: value("critical"), for: value("for") };
}

function thresholds({ when, limit, clear, critical }) {
  const all = {
    differs: [],
    outside: [[limit, "min", "warning"], [clear, "max", "warning"]],
  }[when] ?? [[limit, "fires at", "warning"], [clear, "clears at", "quiet"], [critical, "critical at", "critical"]];
  return all.filter(([text]) => text && Number.isFinite(Number(text))).map(([text, name, tone]) => ({ value: Number(text), name, tone }));
}

function showForm() {
  const when = value("when");
  $("use").hidden = !value("text");
  $("alarm").hidden = !isAlarm() || !value("text");
  $("type-label").hidden = isAlarm();
  $("rate").disabled = !value("text") || value("text").startsWith("rate(");
  if (document.activeElement !== $("name")) $("name").value = isAlarm() ? names.alarm : names.metric;
  for (const label of document.querySelectorAll("[data-when]")) label.hidden = !label.dataset.when.includes(when);
  $("limit-name").textContent = when === "outside" ? "Least" : "Threshold";
  $("clear-name").textContent = when === "outside" ? "Greatest" : "Clears at";
  for (const button of $("choices").children) button.ariaPressed = button.choice === choice;
}

function showMessages(problems, warnings = []) {
  const all = [...problems.map((text) => ["problem", text]), ...warnings.map((text) => ["warning", text])];
  // A screen reader would repeat them at each poll.
  if ($("messages").textContent === all.map(([, text]) => text).join("")) return;
  $("messages").replaceChildren(...all.map(([tone, text]) => html("p", { class: tone }, text)));
}

async function evaluate() {
  showForm();
  const reply = await ask.evaluate({
    text: value("text"), path: value("each"), mbean: value("mbean"), labels: labels(), parse: value("parse"), scale: value("scale"),
    optional: choice?.optional, alarm: alarm(), most: 200,
  });
  if (!reply) return;
  answer = reply.error || !value("text") ? null : reply.data;
  showMessages(!value("text") ? [] : reply.error ? [reply.error] : (answer.problems ?? []), answer?.warnings ?? []);
  $("keep").disabled = !answer || (isAlarm() && !alarm());
  showAnswer();
}

function showAnswer() {
  $("answer").hidden = !answer;
  showVerdict();
  if (!answer) return;
  const plots = answer.plots ?? [], results = answer.results ?? [];
  $("plot").toggleAttribute("hidden", !plots.length && !answer.rule.alarm);
  draw($("plot"), { ...answer, plots }, answer.rule.alarm ? thresholds(answer.rule.alarm) : []);
  $("results").replaceChildren(...results.map(({ labels, text, firing }) => {
    const n = plots.findIndex((plot) => plot.labels === labels);
    return html("tr", {},
      html("td", { class: "s" + n, "aria-hidden": true }, n < 0 ? "" : "●"),
      html("td", {}, labels ? `{${labels}}` : ""),
      html("td", { class: "warning" }, firing ? "firing" : ""),
      html("td", {}, text.length > 500 ? text.slice(0, 500) + "…" : text));
  }));
  $("total").textContent = [
    answer.total === 0 && !answer.problems ? "Nothing matches. A rate needs two polls." : "",
    answer.total > 5 ? answer.total + " results" + (answer.total > results.length ? `, of which ${results.length} are listed.` : ".") : "",
    plots.length && answer.total > plots.length ? `${plots.length} are plotted: those that fired or went highest.` : "",
  ].join(" ").trim();
}

function showVerdict() {
  let text = alarm() ? "" : "Give it a threshold to see when it would have fired.", tone = "note";
  if (answer?.rule.alarm) {
    const { times, firing } = answer, all = episodes(firing);
    const spans = all.slice(-3).map(({ start, end }) => (end < times.length ? `${clock(times[start])} to ${clock(times[end])}` : `since ${clock(times[start])}`));
    tone = !all.length ? "quiet" : firing.includes("critical") ? "critical" : "warning";
    if (!live) text = all.length ? "Fires on this reply." : "Quiet on this reply.";
    else if (!all.length) text = `Would not have fired since ${clock(times[0])}.`;
    else text = `Would have fired ${all.length === 1 ? "once" : all.length + " times"}: ${all.length > 3 ? "lately " : ""}${spans.join(", ")}.`;
  }
  if ($("verdict").textContent !== text) $("verdict").textContent = text;
  $("verdict").className = tone;
}

// perSecond rewrites queues.*.sent as rate(sent), for each of queues.*.
function perSecond() {
  let text = value("text");
  const each = choice?.each ? text.slice(0, text.indexOf(choice.each) + choice.each.length) : text.match(/^[^()]*(?:(?<=^|\.)\*|\}|\[\])(?=\.|$)/)?.[0];
  if (each && !value("each")) {
    $("each").value = each;
    text = "@" + text.slice(each.length);
    if (/^@\.[A-Za-z_][\w.]*$/.test(text)) text = text.slice(2);
  } else if (answer?.rule.expr === "" && !/^[A-Za-z_$][\w.]*$/.test(text)) {
    text = (value("mbean") ? "@." : "$.") + text.replace(/^\$\./, "");
  }
  $("text").value = `rate(${text})`;
  $("type").value = "";
  names = { metric: names.metric.replace(/_total$/, "") + "_per_second", alarm: names.alarm + "_rate" };
  evaluate();
}

async function keep(rules) {
  const reply = rules.length ? await ask.files(rules) : { data: {} };
  if (!reply) return false;
  $("refusal").textContent = reply.error ?? "";
  if (reply.error) return false;
  [kept, files] = [rules, reply.data];
  $("files").hidden = !kept.length;
  for (const id of ["config", "test"]) $(id).textContent = files[id]?.slice(0, 100_000);
  $("kept").replaceChildren(...kept.map((rule) => {
    const remove = html("button", { type: "button", "aria-label": "Remove " + rule.name }, "×");
    remove.addEventListener("click", () => keep(kept.filter((other) => other !== rule)).then(() => $("text").focus()));
    return html("li", {}, rule.alarm ? "alarm" : "metric", html("code", {}, rule.name), remove);
  }));
  return true;
}

$("query").addEventListener("submit", async (event) => {
  event.preventDefault();
  await evaluate(); // the last key may not have been evaluated yet
  if ($("keep").disabled) return;
  const rule = { ...answer.rule, name: value("name"), type: value("type") || answer.rule.type };
  if (!rule.name) {
    $("refusal").textContent = "Give it a name.";
    $("name").focus();
  } else if (await keep([...kept.filter((other) => other.name !== rule.name || !other.alarm !== !rule.alarm), rule])) {
    $("files").scrollIntoView({ block: "nearest" });
  }
});

const evaluateSoon = debounce(evaluate);
$("query").addEventListener("input", ({ target }) => {
  if (target.id === "name") names[isAlarm() ? "alarm" : "metric"] = target.value;
  if (target.id === "text") choice = null;
  showForm();
  evaluateSoon();
});
$("rate").addEventListener("click", perSecond);
$("pause").addEventListener("click", ({ target }) => {
  target.ariaPressed = target.ariaPressed !== "true";
  target.textContent = target.ariaPressed === "true" ? "Resume" : "Pause";
});
addEventListener("resize", showAnswer);
addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target.matches("input:not([type=radio], [type=checkbox]), select")) return;
  event.preventDefault();
  $("search").select();
  $("search").focus();
});

for (const file of document.querySelectorAll(".file")) {
  file.querySelector(".copy").addEventListener("click", async ({ target }) => {
    target.textContent = await navigator.clipboard.writeText(files[file.dataset.file]).then(() => "Copied", () => "Not allowed");
    setTimeout(() => (target.textContent = "Copy"), 1500);
  });
  file.querySelector(".save").addEventListener("click", () => {
    const href = URL.createObjectURL(new Blob([files[file.dataset.file]], { type: "application/yaml" }));
    html("a", { href, download: file.dataset.name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
}

showForm();
await tree.load();
// Each round waits for the one before, so a slow one is never piled upon.
while (live) {
  await new Promise((resolve) => setTimeout(resolve, 1000));
  if (document.hidden || $("pause").ariaPressed === "true") continue;
  await tree.load();
  if (value("text")) await evaluate();
}
