// The API key: asked for when the server wants one, and kept until the tab closes.

import { byId } from "./dom.js";

const STORED_AS = "minflow-key";
const dialog = byId("key-dialog");
const forget = byId("forget-key");
let asking = null;

export const currentKey = () => sessionStorage.getItem(STORED_AS);

/** Whether a key was given. Requests that are refused together share one question. */
export function askForKey() {
  asking ??= new Promise((resolve) => {
    const form = dialog.querySelector("form");
    byId("key-hint").textContent = currentKey()
      ? "The server did not accept that key. Try another."
      : "Ask whoever runs it for one. It is kept only until you close this tab.";
    dialog.returnValue = "";
    dialog.onclose = () => {
      const given = dialog.returnValue === "use";
      if (given) sessionStorage.setItem(STORED_AS, form.elements.key.value.trim());
      forget.hidden = !currentKey();
      form.reset();
      asking = null;
      resolve(given);
    };
    dialog.showModal();
  });
  return asking;
}

forget.hidden = !currentKey();
forget.addEventListener("click", () => {
  sessionStorage.removeItem(STORED_AS);
  location.assign(location.pathname);
});
