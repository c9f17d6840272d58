// The Download menu has a plain link to the page's source, which a browser may show and not save.
"use strict";

{
  /**
   * A page that was opened from disk may not save another file, so say where that file is.
   * @param {HTMLAnchorElement} link
   */
  const sayWhere = (link) => {
    const dialog = document.createElement("dialog");
    dialog.className = "whereabouts";
    dialog.setAttribute("aria-label", "Where the file is");
    const words = document.createElement("p");
    words.textContent = "This book was opened from your disk, so the file is already there:";
    const path = document.createElement("p");
    path.className = "path";
    // On Windows the address has a slash before the drive's letter.
    path.textContent = decodeURIComponent(link.pathname).replace(/^\/(?=\w:)/, "");
    const close = document.createElement("button");
    close.className = "btn btn-primary";
    close.textContent = "Close";
    close.addEventListener("click", () => dialog.close());
    dialog.addEventListener("close", () => dialog.remove());
    dialog.append(words, path, close);
    document.body.append(dialog);
    dialog.showModal();
  };

  document.addEventListener("DOMContentLoaded", () => {
    const link = document.querySelector(".btn-download-source-button");
    if (!(link instanceof HTMLAnchorElement)) return;
    link.download = decodeURIComponent(link.pathname.split("/").at(-1) ?? "");
    link.addEventListener("click", (event) => {
      if (location.protocol !== "file:") return;
      event.preventDefault();
      sayWhere(link);
    });
  });
}
