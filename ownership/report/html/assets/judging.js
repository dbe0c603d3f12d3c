// The controls that give verdicts, and those that save them.

const inWords = (verdict) => verdict.replace("-", " ");
const reviewBadge = (word) => word && element(`span.badge.review.${word}`, {}, inWords(word));

/** What a verdict bar is about: one warning here, and a whole cause in `wholeCause`. */
function oneWarning(warning) {
  return {
    current: () => verdicts.of(warning),
    canClear: () => warning.members.some((member) => verdicts.given({ members: [member] })),
    set: (change, batch) => verdicts.set([warning], change && { ...change, cause: undefined }, batch),
    status() {
      const [given, before] = [verdicts.given(warning), recorded(warning)];
      if (!given && warning.members.some((member) => verdicts.given({ members: [member] }))) {
        return "Its places have different verdicts. One that you give here replaces them.";
      }
      if (!given) return before.verdict ? "From the baseline." : "";
      if (!given.verdict) return "A note is saved only with a verdict.";
      return before.verdict && before.verdict !== given.verdict ? `The baseline has ${inWords(before.verdict)}.` : "";
    },
  };
}

class VerdictBar {
  node;
  #subject;
  #buttons = new Map();
  #note = element("textarea", {
    rows: 1,
    "aria-label": "Note",
    placeholder: "Note: why? (e)",
    input: () => this.#typed(),
  });
  #clear = button(".link", { title: "Remove what was given in this page (x)", click: () => this.clear() }, "Clear");
  #status = element("span.status", {});

  constructor(subject) {
    this.#subject = subject;
    for (const [verdict, key] of Object.entries(VERDICTS)) {
      const attributes = { "aria-keyshortcuts": key, click: () => this.give(verdict) };
      const hint = element("kbd", { "aria-hidden": true }, key);
      this.#buttons.set(verdict, button(`.${verdict}`, attributes, element("span", {}, inWords(verdict)), hint));
    }
    const parts = [...this.#buttons.values(), this.#note, this.#clear, this.#status];
    this.node = element("div.verdicts", { role: "group", "aria-label": "Verdict" }, parts);
    this.refresh();
  }

  give(verdict) {
    this.#subject.set({ verdict, note: this.#note.value });
    speak(inWords(verdict));
  }

  clear() {
    if (!this.#subject.canClear()) return;
    if (document.activeElement === this.#clear) byId("list").focus();
    this.#subject.set(null);
  }

  edit() {
    this.#note.focus();
  }

  refresh() {
    const { verdict, note } = this.#subject.current();
    for (const [name, each] of this.#buttons) each.ariaPressed = name === verdict;
    if (this.#note.value !== note) this.#note.value = note;
    this.#clear.hidden = !this.#subject.canClear();
    this.#status.textContent = this.#subject.status();
  }

  #typed() {
    this.#subject.set({ note: this.#note.value }, this);
  }
}

function saveVerdicts() {
  if (!verdicts.counts.given) return notify("There is nothing to save yet. Give a warning a verdict with f, i or b.");
  const link = element("a", { download: VERDICTS_FILE });
  link.href = URL.createObjectURL(new Blob([verdicts.save()], { type: "application/json" }));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  byId("saved").showModal();
}

function describeSaving() {
  const hasBaseline = report.warnings.some((warning) => warning.review);
  const command = `ownership triage --from ${VERDICTS_FILE}${hasBaseline ? "" : " --baseline baseline.json"}`;
  byId("merge").append(copyable(element("pre.listing.command", {}, command), "the command"));
  byId("save").addEventListener("click", saveVerdicts);
  let warned = false;
  const refresh = () => {
    const { given, unsaved } = verdicts.counts;
    byId("save").textContent = given ? `Save ${counted(given, "verdict")}` : "Save verdicts";
    byId("save").title = unsaved ? `${number(unsaved)} not yet saved (s)` : "Save the verdicts as a file (s)";
    byId("save").classList.toggle("urgent", unsaved > 0);
    if (given && !verdicts.lasting && !warned) {
      warned = true;
      notify("This browser does not let the page keep verdicts, so save them before you close or reload it.");
    }
  };
  verdicts.addEventListener("change", refresh);
  addEventListener("beforeunload", (event) => !verdicts.lasting && verdicts.counts.unsaved && event.preventDefault());
  refresh();
}
