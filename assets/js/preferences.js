// @ts-check
// Browser storage, which may be switched off or full, and the theme that it remembers.

export const THEME_KEY = "nccrb-theme";

/**
 * @param {"localStorage" | "sessionStorage"} storage
 * @param {string} key
 * @param {string} [value] stored first, if given
 */
export function remembered(storage, key, value) {
  try {
    if (value) {
      window[storage].removeItem(key); // an old value must not outlive a failed write
      window[storage].setItem(key, value);
    }
    return window[storage].getItem(key);
  } catch {
    return null;
  }
}

document.documentElement.style.colorScheme = remembered("localStorage", THEME_KEY) ?? "";
