// The report's data, and the one way in which any of it gets into the page: as text.

const byId = (id) => document.getElementById(id);
const report = { ...JSON.parse(byId("data").textContent), digest: byId("data").dataset.digest };

/** With a stand-in for each character that is invisible, or could reorder the line. */
function harmless(text) {
  const code = (character) => character.codePointAt(0).toString(16).toUpperCase().padStart(4, "0");
  return text.replace(/(?![\t\n])[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, (character) => `<U+${code(character)}>`);
}

/** `element("p.note", {title: "a"}, "text", child)`. A function is a listener; null and false are left out. */
function element(selector, attributes, ...children) {
  const [tag, ...classes] = selector.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(name, value);
    else if (value != null) made.setAttribute(name, harmless(String(value)));
  }
  for (const child of children.flat(2)) {
    if (child) made.append(child instanceof Node ? child : harmless(child));
  }
  return made;
}

const button = (selector, attributes, ...children) =>
  element(`button${selector}`, { type: "button", ...attributes }, ...children);

const QUOTED = /(?<!\w)'(.+?)'(?!\w)/;

/** A long C++ name loses its qualifiers where room is short. */
const brief = (name) => (name.length > 40 ? name.replace(/\w+::/g, "") : name);

/** A message, with the names that it quotes set as code. */
function prose(message, spell = String) {
  return message.split(QUOTED).map((part, n) => (n % 2 ? element("code", {}, spell(part)) : part));
}

const number = (count) => count.toLocaleString("en");
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

// A place is [file, line, start, end].
const fileName = ([file]) => report.files[file].name;
const longPlace = (at) => `${fileName(at)}:${at[1]}`;
const shortPlace = (at) => longPlace(at).split("/").pop();

/** A function of one object, which is computed once for each. */
function memoised(compute) {
  const results = new Map();
  return (key) => results.get(key) ?? results.set(key, compute(key)).get(key);
}

/** Gives whether it worked. A browser may deny a page its storage, as in a sandboxed frame, or have no room left. */
function tryStorage(use) {
  try {
    use(localStorage);
    return true;
  } catch {
    return false;
  }
}

function speak(words) {
  byId("spoken").textContent = harmless(words);
}

/** Show a remark until the reader moves on. An empty one hides the last. */
function notify(words) {
  byId("notice").hidden = !words;
  byId("notice").firstElementChild.replaceWith(element("span", {}, prose(words)));
}

/** Text to paste elsewhere. What is copied is what is shown, so it hides no character. */
function copyable(shown, what) {
  const copy = async () => {
    getSelection().selectAllChildren(shown);
    try {
      await navigator.clipboard.writeText(shown.textContent);
      control.textContent = "Copied";
    } catch {
      control.textContent = "Selected"; // a page that is served without TLS has no clipboard
    }
  };
  const control = button(
    "",
    { "aria-label": `Copy ${what}`, click: copy, blur: () => (control.textContent = "Copy") },
    "Copy",
  );
  return element("div.copyable", {}, shown, control);
}
