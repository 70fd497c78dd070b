// Making the page's elements. Strings only ever become text nodes, never markup.

/** @template {Element} T @param {string} id @param {new () => T} type @returns {T} */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new TypeError(`The page lacks the element ${id}.`);
  return found;
}

/** @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag @param {Record<string, string>} attributes @param {(Node | string)[]} children */
export function element(tag, attributes, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children */
export function shape(tag, attributes, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @template {Element} T @param {T} made @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children */
function filled(made, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** A button that copies a text; where the browser forbids that, it selects what is shown.
 * @param {string} label @param {string} text @param {Element} shown */
export function copyButton(label, text, shown) {
  const status = element("span", { role: "status", class: "hint" });
  const button = element("button", { type: "button" }, label);
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(text);
      status.textContent = "Copied.";
    } catch {
      getSelection()?.selectAllChildren(shown);
      status.textContent = "Selected; copy it with Ctrl+C or ⌘C.";
    }
  });
  return element("span", { class: "action" }, button, status);
}
