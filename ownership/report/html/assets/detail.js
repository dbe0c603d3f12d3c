// One warning: what it says, its path in the source, and its evidence.

const RANKS = {
  confirmed: "A replay through the real code shows it.",
  likely: "A precise constraint is violated, and no path was found or ruled out.",
  escape: "Ownership went where it cannot be followed.",
  refuted: "Every path was tried, and none shows it.",
};

/** The variable or member that a warning is about: the first name in its message that its line does not call. */
function subjectOf({ message, at: [file, line] }) {
  const quoted = message.split(QUOTED).filter((_, n) => n % 2);
  const words = quoted.map((name) => name.match(/(\w+)\W*$/)?.[1]).filter(Boolean);
  const code = report.files[file].lines[line - 1] ?? "";
  return words.find((word) => !new RegExp(`\\b${word}\\s*\\(`).test(code)) ?? "";
}

class Detail {
  #steps;
  #step;
  #source;
  #buttons = new Map();

  constructor(warning) {
    const { at, message } = warning;
    const steps = [...warning.steps.map((note) => ({ ...note, sort: "step" })), { at, message, sort: "fault" }];
    const others = warning.others.map((note) => ({ ...note, sort: "other", label: "+" }));
    this.#steps = steps.map((note, n) => ({ ...note, label: String(n + 1) }));
    this.#source = new SourceView([...this.#steps, ...others], subjectOf(warning));
    const visit = (target) => this.#visit(target);
    const side = element(
      "div.side",
      { tabindex: 0, role: "region", "aria-label": "Path and evidence" },
      part("Path", this.#stepper(), this.#noteList("ol", this.#steps)),
      others.length > 0 && part("With the same cause", this.#noteList("ul", others)),
      reasonsPart(warning),
      signaturesPart(warning, visit),
      constraintsPart(warning, visit),
      kindPart(warning),
    );
    byId("detail").replaceChildren(Detail.#heading(warning, visit), this.#source.node, side);
    this.#visit(this.#steps.at(-1), false);
  }

  /** The path is a ring, so the step after the warning itself is the first. */
  step(by) {
    this.#visit(this.#steps.at((this.#step + by) % this.#steps.length));
  }

  #visit(target, asked = true) {
    if (this.#steps.includes(target)) this.#step = this.#steps.indexOf(target);
    for (const [note, each] of this.#buttons) each.ariaCurrent = note === target ? "step" : null;
    this.#source.visit(target);
    if (!asked) return;
    this.#buttons.get(target)?.scrollIntoView({ block: "nearest" });
    byId("spoken").textContent = harmless(`${shortPlace(target.at)}: ${target.message ?? "shown in the source"}`);
  }

  #stepper() {
    const move = (by, words, key) => button("", { title: `${words} step (${key})`, click: () => this.step(by) }, words);
    return this.#steps.length > 1 && element("div.stepper", {}, move(-1, "Previous", "p"), move(1, "Next", "n"));
  }

  #noteList(tag, notes) {
    for (const note of notes) {
      const words = element("span", {}, prose(note.message), " ", element("span.place", {}, shortPlace(note.at)));
      const attributes = { title: longPlace(note.at), click: () => this.#visit(note) };
      this.#buttons.set(note, button(`.${note.sort}`, attributes, element("span.label", {}, note.label), words));
    }
    return element(
      `${tag}.notes`,
      {},
      notes.map((note) => element("li", {}, this.#buttons.get(note))),
    );
  }

  static #heading(warning, visit) {
    const named = (word, name) => name && element("span", {}, `${word} `, element("code", {}, name));
    const link = `#${new URLSearchParams({ id: warning.id })}`;
    const facts = element(
      "p.facts",
      {},
      element("span", { title: RANKS[warning.rank] }, rankBadge(warning), " ", element("b", {}, warning.kind)),
      element("code", {}, longPlace(warning.at)),
      named("in", warning.function),
      named("container", warning.container),
      element("a", { href: link, title: "A link to this warning" }, warning.id),
    );
    const review = warning.review && element("p.reviewed", {}, reviewBadge(warning), " ", warning.review.note);
    return element("header", {}, element("h2", {}, prose(warning.message)), facts, review, flowPicture(warning, visit));
  }
}
