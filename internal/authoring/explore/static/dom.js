// A reply's text reaches the page only through these, as text nodes and attribute values.

export const $ = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
export const svg = (tag, attributes = {}, ...children) => fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// caller returns a function that posts to one route. A new call cancels the one before, which then gives null.
export function caller(route) {
  let current;
  return async (body) => {
    current?.abort();
    const { signal } = (current = new AbortController());
    try {
      const response = await fetch("api/" + route, { method: "POST", body: JSON.stringify(body), signal });
      return response.ok ? await response.json() : { error: await response.text() };
    } catch {
      return signal.aborted ? null : { error: "sidecar explore is no longer running." };
    }
  };
}

export function debounce(act, wait = 120) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(act, wait);
  };
}
