// The verdicts that are given in the page. The browser keeps them, and they are saved as a file for `triage --from`.

const VERDICTS = { "false-positive": "f", intended: "i", bug: "b" }; // each with its key
const VERDICTS_FILE = "ownership-verdicts.json";
const NO_JUDGEMENT = { verdict: null, note: "" };

/** What the baseline says. The note of a new warning is the checker's own, so it is no part of that. */
const recorded = ({ review }) =>
  review ? { verdict: review.verdict, note: review.state === "known" ? review.note : "" } : NO_JUDGEMENT;

/**
 * There is one record for each member of a group, under a key of its own, so that two tabs never overwrite each other.
 * A record has what the saved file does: `verdict`, `note`, `places` and `replaces`. It also has `page`, the report in
 * which it was given; `cause`, if it was given on a whole cause; `saved`; and `merged`, once a baseline is seen to have it.
 */
class Verdicts extends EventTarget {
  lasting = true; // false if the browser refuses to keep them
  #records = new Map();
  #history = [];
  #members = report.warnings.flatMap((warning) => warning.members);
  #prefix = `ownership:${report.project}:`;

  constructor() {
    super();
    this.#withStorage((storage) => Object.keys(storage).forEach((key) => this.#load(key, storage.getItem(key))));
    for (const { members, review } of report.warnings) for (const { id } of members) this.#noticeMerge(id, review);
    for (const { id, review } of report.unlisted) this.#noticeMerge(id, review);
    addEventListener("storage", ({ key, newValue }) => {
      if (key === null) this.#records.clear();
      else this.#load(key, newValue);
      this.#changed();
    });
  }

  /** The record of a warning, if all its members have one verdict. */
  given({ members }) {
    const [first, ...rest] = members.map((member) => this.#record(member));
    return rest.every((each) => each && each.verdict === first?.verdict) ? first : undefined;
  }

  /** The verdict and the note that hold for a warning, from the page or else from the baseline. */
  of(warning) {
    const [given, before] = [this.given(warning), recorded(warning)];
    return { verdict: given?.verdict ?? before.verdict, note: (given ?? before).note };
  }

  /** How many verdicts the file would have, and how many of those changed after the last save. */
  get counts() {
    const records = this.#toSave().map(([, record]) => record);
    return { given: records.length, unsaved: records.filter(({ saved }) => !saved).length };
  }

  /** `change` has a verdict, a note or both; null removes all that was given. Changes with one `batch` are undone as one. */
  set(warnings, change, batch = null) {
    if (!batch || this.#history.at(-1)?.batch !== batch) this.#history.push({ batch, warnings, before: new Map() });
    const { before } = this.#history.at(-1);
    for (const warning of warnings) {
      const judgement = change && { ...this.of(warning), ...change };
      for (const member of warning.members) {
        if (!before.has(member.id)) before.set(member.id, this.#record(member));
        this.#store(member.id, judgement && this.#successor(warning, member, judgement));
      }
    }
    this.#changed();
  }

  /** Gives the warnings whose verdicts were put back, if there was a change to undo. */
  undo() {
    const last = this.#history.pop();
    for (const warning of last?.warnings ?? []) {
      for (const member of warning.members) {
        const before = last.before.get(member.id);
        this.#store(member.id, before && this.#successor(warning, member, before));
      }
    }
    this.#changed();
    return last?.warnings;
  }

  /** The text of the file. */
  save() {
    const verdicts = this.#toSave().map(([{ id, about }, record]) => {
      const { verdict, note, places, replaces } = record;
      this.#store(id, { ...record, saved: true });
      return { id, verdict, note, about, places, replaces };
    });
    this.#changed();
    return `${JSON.stringify({ version: 1, verdicts }, null, 2)}\n`;
  }

  #toSave() {
    return this.#members.map((member) => [member, this.#record(member)]).filter(([, record]) => record?.verdict);
  }

  /** A verdict does not widen to further places. Once it is merged, later reports take it from their baselines. */
  #record({ id, places }) {
    const record = this.#records.get(id);
    return record && places <= record.places && (!record.merged || record.page === report.digest) ? record : undefined;
  }

  /** It may overrule what the baseline has, and what an earlier file from this browser may have put there. */
  #successor(warning, member, { verdict, note, cause }) {
    const old = this.#record(member);
    const seen = [...(old?.replaces ?? []), recorded(warning), old?.saved ? old : NO_JUDGEMENT];
    const distinct = new Set(
      seen.filter((each) => each.verdict || each.note).map(({ verdict, note }) => JSON.stringify({ verdict, note })),
    );
    return {
      verdict,
      note,
      cause,
      places: member.places,
      replaces: [...distinct].map((each) => JSON.parse(each)),
      page: report.digest,
    };
  }

  #noticeMerge(id, review) {
    const record = this.#records.get(id);
    if (!record || review?.state !== "known" || review.verdict !== record.verdict) return;
    if (record.saved && review.note.includes(record.note)) this.#store(id, { ...record, merged: true });
  }

  #load(key, text) {
    if (!key.startsWith(this.#prefix)) return;
    this.#records.set(key.slice(this.#prefix.length), text ? JSON.parse(text) : undefined);
  }

  #store(id, record) {
    this.#records.set(id, record ?? undefined);
    const key = this.#prefix + id;
    this.#withStorage((storage) => (record ? storage.setItem(key, JSON.stringify(record)) : storage.removeItem(key)));
  }

  #withStorage(use) {
    if (!tryStorage(use)) this.lasting = false;
  }

  #changed() {
    this.dispatchEvent(new Event("change"));
  }
}

const verdicts = new Verdicts();
