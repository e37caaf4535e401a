// Errors and warnings. Each has a title in words, so none depends on its colour.

import { h } from "./dom.js";

export function problemNotice(title, error) {
  const faults = (error.faults ?? []).map(({ location, message }) =>
    h("li", {}, location && h("b", {}, location), withCode(message)),
  );
  const body = faults.length ? h("ul.faults", {}, faults) : h("p", {}, withCode(error.message));
  return h("div.notice.problem", { role: "alert" }, h("strong", {}, title), body);
}

export function warningNotice(title, ...body) {
  return h("div.notice.warning", {}, h("strong", {}, title), ...body);
}

/** The API's messages put the names of fields between backticks. */
export function withCode(message) {
  return message.split(/`(\w+)`/).map((part, index) => (index % 2 ? h("code", {}, part) : part));
}
