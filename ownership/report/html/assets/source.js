// The source around a warning's places, file by file, with each note under its line.

const CONTEXT = 8; // lines on each side of a place
const NEAR = 40; // lines between two places that are not folded away
const FAR = 200; // lines between two places that are likely to be in different functions
const UNFOLDED = 40; // lines that one click shows, at each end of a fold

const tokensOf = memoised((file) => tokenised(report.files[file].lines.join("\n")));

class SourceView {
  node = element("div.source", { tabindex: 0, role: "region", "aria-label": "Source", click: (e) => this.#clicked(e) });
  #notes;
  #name;
  #shown = new Map(); // for each file, the numbers of its lines
  #current = null;

  /** A note is {at, message, label, sort}. Every use of `name` is marked. */
  constructor(notes, name) {
    this.#notes = notes;
    this.#name = name;
    const latest = new Map();
    for (const { at } of notes) this.#show(at[0], at[1] - CONTEXT, at[1] + CONTEXT);
    for (const [file, line] of notes.map((note) => note.at).sort((one, other) => one[1] - other[1])) {
      if (latest.has(file)) this.#bridge(file, latest.get(file), line);
      latest.set(file, line);
    }
  }

  /** Go to one of the notes, or to any other {at}. */
  visit(target) {
    const [file, line] = target.at;
    const isNote = this.#notes.includes(target);
    if (!isNote) this.#show(file, line - CONTEXT, line + 3 * CONTEXT);
    this.#current = target;
    this.#draw();
    const current = this.node.querySelector(isNote ? ".note.current" : ".line.current");
    if (!current) return;
    const [frame, box] = [this.node.getBoundingClientRect(), current.getBoundingClientRect()];
    const margin = Math.min(90, frame.height / 4);
    if (box.top < frame.top + margin || box.bottom > frame.bottom - margin) {
      this.node.scrollTop += box.top - frame.top - frame.height * (isNote ? 0.65 : 0.3);
    }
  }

  #show(file, first, last) {
    if (!this.#shown.has(file)) this.#shown.set(file, new Set());
    for (let line = first; line <= last; line++) {
      if (report.files[file].lines[line - 1] != null) this.#shown.get(file).add(line);
    }
  }

  /** Between two places: everything if they are near, and else the uses of the name, which may be what is missing. */
  #bridge(file, first, last) {
    if (last - first <= NEAR) this.#show(file, first, last);
    for (let line = first; line < last && last - first <= FAR; line++) {
      const tokens = tokensOf(file)[line - 1] ?? [];
      if (tokens.some(([sort, text]) => sort === "name" && text === this.#name)) this.#show(file, line - 1, line + 1);
    }
  }

  #draw() {
    const scrolled = this.node.scrollTop;
    const hasFocus = this.node.contains(document.activeElement);
    this.node.replaceChildren(...[...this.#shown].map(([file, lines]) => this.#file(file, lines)));
    if (hasFocus) this.node.focus({ preventScroll: true });
    this.node.scrollTop = scrolled;
    this.#markName();
  }

  #file(file, shown) {
    const { name, lines } = report.files[file];
    const notes = this.#notes.filter((note) => note.at[0] === file);
    // A fold would take as much room as a line or two.
    for (const line of [0, ...shown]) if (shown.has(line + 2) || shown.has(line + 3)) this.#show(file, line, line + 2);
    const rows = [];
    let previous = 0;
    for (const line of [...shown].sort((one, other) => one - other)) {
      const here = notes.filter((note) => note.at[1] === line);
      rows.push(this.#fold(file, previous + 1, line - 1), this.#line(file, line, here), ...here.map(this.#note, this));
      previous = line;
    }
    rows.push(this.#fold(file, previous + 1, lines.length));
    const stray = notes.filter((note) => !shown.has(note.at[1]));
    if (stray.length || !shown.size) {
      rows.push(
        element("p.fold", {}, "The source was missing when this report was made."),
        ...stray.map(this.#note, this),
      );
    }
    return element("section.file", {}, element("h3", {}, name), rows);
  }

  #line(file, line, notes) {
    const current = this.#current.at[0] === file && this.#current.at[1] === line;
    const places = [...notes, ...(current ? [this.#current] : [])].map((each) => each.at);
    const code = element("code", {}, coloured(tokensOf(file)[line - 1], places));
    const row = element("div.line", { "data-line": line }, code);
    row.classList.toggle(
      "faulty",
      notes.some((note) => note.sort !== "step"),
    );
    row.classList.toggle("noted", notes.length > 0);
    row.classList.toggle("current", current);
    return row;
  }

  #note(note) {
    const label = element("span.label", {}, note.label);
    const row = element(`div.note.${note.sort}`, {}, label, element("span", {}, prose(note.message)));
    row.classList.toggle("current", note === this.#current);
    return row;
  }

  #fold(file, first, last) {
    if (first > last) return null;
    const { lines } = report.files[file];
    const [below, above] = [first > 1, last < lines.length]; // which of its ends touch lines that are shown
    const length = counted(last - first + 1, "line");
    if (!(below && lines[first - 1] != null) && !(above && lines[last - 1] != null)) {
      return element("p.fold", {}, `${length} not in this report`);
    }
    const unfold = () => {
      if (below) this.#show(file, first, Math.min(last, first + UNFOLDED - 1));
      if (above) this.#show(file, Math.max(first, last - UNFOLDED + 1), last);
      this.#draw();
      this.node.focus({ preventScroll: true });
    };
    return button(".fold", { click: unfold }, `${length} folded`);
  }

  #clicked({ target }) {
    if (!target.matches(".name")) return;
    this.#name = target.textContent === this.#name ? "" : target.textContent;
    this.#markName();
  }

  #markName() {
    for (const name of this.node.querySelectorAll(".name"))
      name.classList.toggle("same", name.textContent === this.#name);
  }
}
