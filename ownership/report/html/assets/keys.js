// The keyboard.

/** `actions` has what each key does anywhere, and `listActions` what further keys do in the list. */
function bindKeys(actions, listActions) {
  const toList = () => byId("list").focus();

  function actionOf({ target, key, shiftKey }) {
    if (target === byId("search")) return ["Enter", "ArrowDown"].includes(key) && toList;
    if (target.matches("textarea")) return (key === "Escape" || (key === "Enter" && !shiftKey)) && toList;
    if (target.closest("dialog")) return null;
    // A closed menu would take a letter for the start of one of its options.
    if (target.matches("select")) return !target.matches(OPEN_MENU) && /^\S$/.test(key) && (actions[key] ?? (() => {}));
    return actions[key] ?? ((target === byId("list") || target === document.body) && listActions[key]);
  }

  addEventListener("keydown", (event) => {
    const action = !(event.ctrlKey || event.metaKey || event.altKey || event.isComposing) && actionOf(event);
    if (!action) return;
    event.preventDefault();
    action();
  });
}

const OPEN_MENU = CSS.supports("selector(:open)") ? ":open" : ":not(*)";
