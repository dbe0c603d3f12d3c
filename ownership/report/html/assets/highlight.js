// Colours for C, C++ and specs. This is done here, for the files that are looked at, so the page holds plain text.

const KEYWORDS = new Set(
  `alignas alignof asm auto bool break case catch char class const const_cast constexpr continue decltype default delete
  do double dynamic_cast else enum explicit extern false final float for friend goto if inline int long mutable
  namespace new noexcept NULL nullptr operator override private protected public register reinterpret_cast restrict
  return short signed sizeof static static_assert static_cast struct switch template this throw true try typedef
  typename union unsigned using virtual void volatile while`.split(/\s+/),
);
const SPEC_KEYWORDS = new Set([...KEYWORDS, "own", "ref", "when", "where", "borrows", "noreturn", "throws"]);

const TOKEN = new RegExp(
  [
    /(?<comment>\/\/(?:\\\n|.)*|\/\*[^]*?(?:\*\/|$(?![^])))/,
    /(?<string>R"(?<fence>\w{0,16})\([^]*?\)\k<fence>"|"(?:\\[^]|[^"\\\n])*"|'(?:\\.|[^'\\\n]){1,10}')/,
    /(?<directive>^[ \t]*#[ \t]*(?:include[ \t]*<.*?>|\w+))/,
    /(?<number>\d[\w.']*)/,
    /(?<name>[\p{L}_$][\p{L}\p{N}_$]*)/u,
    /[ \t]+|[^]/,
  ]
    .map((part) => part.source)
    .join("|"),
  "gmu",
);

/** For each line, its tokens as [sort, text]. */
function tokenised(text, keywords = KEYWORDS) {
  const lines = [[]];
  for (const match of text.matchAll(TOKEN)) {
    const found = ["comment", "string", "directive", "number", "name"].find((group) => match.groups[group]) ?? "";
    const sort = found === "name" && keywords.has(match[0]) ? "keyword" : found;
    match[0].split("\n").forEach((piece, n) => {
      if (n) lines.push([]);
      if (piece) lines.at(-1).push([sort, piece]);
    });
  }
  return lines;
}

/** One line. A token that starts within one of the places is marked. */
function coloured(tokens, places = []) {
  let column = 0;
  return tokens.map(([sort, text]) => {
    const marked = places.some(([, , start, end]) => start <= column && column < end);
    const node = sort ? element(`span.${sort}`, {}, text) : text;
    column += text.length;
    return marked ? element("mark", {}, node) : node;
  });
}

function listing(text, keywords) {
  return element(
    "pre.listing",
    {},
    tokenised(text, keywords).map((line, n) => [n > 0 && "\n", ...coloured(line)]),
  );
}
