// @ts-check
// Runs before the modules, in ES5, so that any browser can be told that it is too old.
// Each test is of a feature that the page uses. docs/deployment.md lists their versions.

(function () {
  function supported() {
    try {
      return (
        CSS.supports("color", "light-dark(red, red)") &&
        CSS.supports("color", "color-mix(in srgb, red, red)") &&
        CSS.supports("selector(:has(a))") &&
        [AbortSignal.timeout, Array.prototype.with, HTMLDialogElement, OffscreenCanvas, structuredClone].every(Boolean)
      );
    } catch (_missing) {
      return false;
    }
  }

  /** @type {HTMLElement} */ (document.getElementById("too-old")).hidden = supported();
})();
