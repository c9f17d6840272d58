// A browser prints on white, so a dark page takes the light theme's colours while it is printed.
"use strict";

addEventListener("beforeprint", () => {
  const { dataset } = document.documentElement;
  if (dataset.theme !== "dark") return;
  dataset.theme = "light";
  addEventListener("afterprint", () => (dataset.theme = "dark"), { once: true });
});
