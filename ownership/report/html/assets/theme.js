// Light or dark. The system's choice holds until the reader makes one, which the browser then keeps.

function offerThemes() {
  const { style } = document.documentElement;
  tryStorage((storage) => (style.colorScheme = storage.getItem("ownership-theme") ?? ""));
  byId("theme").addEventListener("click", () => {
    const dark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    style.colorScheme = dark ? "light" : "dark";
    tryStorage((storage) => storage.setItem("ownership-theme", style.colorScheme));
  });
}
