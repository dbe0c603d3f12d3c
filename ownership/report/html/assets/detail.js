// The pane beside the list: a heading with the verdict, the source, and the notes and evidence at its side.

class Detail {
  about;
  bar;
  #link = element("a", { title: "A link to this, with the filters" });
  #steps;
  #step = 0;
  #source;
  #buttons = new Map();

  /**
   * `subject` takes the verdicts, if there is one. `steps` and `notes` are shown in the source, where each use of `name`
   * is marked. Only the steps are walked.
   */
  constructor(about, subject, steps, notes, name) {
    this.about = about;
    this.bar = subject ? new VerdictBar(subject) : null;
    this.#link.textContent = harmless(about.id);
    this.#steps = steps;
    this.#source = new SourceView([...steps, ...notes], name);
  }

  set link(address) {
    this.#link.href = address;
  }

  /** Take the place of what was there, from its top. The keyboard stays in the part of the pane that had it. */
  show({ title, facts, below, parts, first }) {
    const pane = byId("detail");
    const focused = pane.contains(document.activeElement) && document.activeElement.closest(".source, .side, header");
    const heading = [element("h2", {}, prose(title)), element("p.facts", {}, facts, this.#link), below, this.bar?.node];
    const side = element("div.side", { tabindex: 0, role: "region", "aria-label": "Path and evidence" }, parts);
    pane.replaceChildren(element("header", {}, heading), this.#source.node, side);
    pane.scrollTop = 0;
    if (first) this.visit(first, false);
    if (focused)
      (focused.matches(".source") ? this.#source.node : focused.matches(".side") ? side : byId("list")).focus({
        preventScroll: true,
      });
    return this;
  }

  /** The steps are a ring, so the one after the last is the first. */
  step(by) {
    if (this.#steps.length) this.visit(this.#steps.at((this.#step + by) % this.#steps.length));
  }

  /** Show anything that has an `at` in the source. */
  visit = (target, asked = true) => {
    if (this.#steps.includes(target)) this.#step = this.#steps.indexOf(target);
    for (const [note, each] of this.#buttons) each.ariaCurrent = note === target ? "step" : null;
    this.#source.visit(target);
    if (!asked) return;
    this.#buttons.get(target)?.scrollIntoView({ block: "nearest" });
    speak(`${shortPlace(target.at)}: ${target.message ?? "shown in the source"}`);
  };

  stepsPart(title) {
    const move = (by, words, key) => button("", { title: `${words} step (${key})`, click: () => this.step(by) }, words);
    const stepper =
      this.#steps.length > 1 && element("div.stepper", {}, move(-1, "Previous", "p"), move(1, "Next", "n"));
    return this.#steps.length > 0 && part(title, stepper, this.#noteList("ol", this.#steps));
  }

  notesPart(title, notes) {
    return notes.length > 0 && part(title, this.#noteList("ul", notes));
  }

  #noteList(tag, notes) {
    for (const note of notes) {
      const words = element("span", {}, prose(note.message), " ", element("span.place", {}, shortPlace(note.at)));
      const attributes = { title: longPlace(note.at), click: () => this.visit(note) };
      this.#buttons.set(note, button(`.${note.sort}`, attributes, element("span.label", {}, note.label), words));
    }
    const entries = notes.map((note) => element("li", {}, this.#buttons.get(note)));
    return element(`${tag}.notes`, {}, entries);
  }
}
