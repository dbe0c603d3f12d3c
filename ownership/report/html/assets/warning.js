// One warning, as a row of the list and in detail.

const RANKS = {
  confirmed: "A replay through the real code shows it.",
  likely: "A precise constraint is violated, and no path was found or ruled out.",
  escape: "Ownership went where it cannot be followed.",
  refuted: "Every path was tried, and none shows it.",
};

const rankBadge = ({ rank }) => element(`span.badge.${rank}`, { title: RANKS[rank] }, rank);

function warningRow(warning) {
  const { at, kind, places, review } = warning;
  const { verdict } = verdicts.of(warning);
  const standing = !verdicts.given(warning)?.verdict && review?.state === "new" ? "new" : (verdict ?? review?.state);
  const count = places > 1 && element("span.places", {}, counted(places, "place"));
  return [
    element("div.head", {}, rankBadge(warning), element("b", {}, kind), count, reviewBadge(standing)),
    element(
      "div.where.place",
      {},
      element("span.function", { title: warning.function }, brief(warning.function)),
      element("span", { title: longPlace(at) }, shortPlace(at)),
    ),
    element("div.message", {}, prose(warning.message, brief)),
  ];
}

/** The variable or member that a warning is about: the first name in its message that its line does not call. */
function subjectOf({ message, at: [file, line] }) {
  const quoted = message.split(QUOTED).filter((_, n) => n % 2);
  const words = quoted.map((name) => name.match(/(\w+)\W*$/)?.[1]).filter(Boolean);
  const code = report.files[file].lines[line - 1] ?? "";
  return words.find((word) => !new RegExp(`\\b${word}\\s*\\(`).test(code)) ?? "";
}

function warningDetail(warning, showCause) {
  const { at, message, review } = warning;
  const path = [...warning.steps.map((note) => ({ ...note, sort: "step" })), { at, message, sort: "fault" }];
  const steps = path.map((note, n) => ({ ...note, label: String(n + 1) }));
  const others = warning.others.map((note) => ({ ...note, sort: "other", label: "+" }));
  const asides = warning.asides.map((note) => ({ ...note, sort: "step", label: "i" }));
  const detail = new Detail(warning, oneWarning(warning), steps, [...others, ...asides], subjectOf(warning));
  const named = (word, name) => name && element("span", {}, `${word} `, element("code", {}, name));
  return detail.show({
    title: message,
    facts: [
      element("span", {}, rankBadge(warning), " ", element("b", {}, warning.kind)),
      element("code", {}, longPlace(at)),
      named("in", warning.function),
      named("container", warning.container),
      review && element("span.reviewed", {}, reviewBadge(review.state), review.state === "new" && ` ${review.note}`),
    ],
    below: flowPicture(warning, detail.visit),
    parts: [
      detail.stepsPart("Path"),
      causesPart(warning, showCause),
      detail.notesPart("Related statements", asides),
      detail.notesPart("Where else it shows", others),
      reasonsPart(warning),
      signaturesPart(warning, detail.visit),
      constraintsPart(warning, detail.visit),
      kindPart(warning),
    ],
    first: steps.at(-1),
  });
}
