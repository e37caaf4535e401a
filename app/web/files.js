// Taking files from a drop, and guessing what they hold. The form lets the user overrule a guess.

const EXTRAS = { places: /places|stops|stations/i, empty_runs: /empty|deadhead/i };
const HEAD_BYTES = 8192;

/** The main file among several, and the tables that go with a timetable. */
export function sortFiles(files) {
  const rest = [...files];
  const extras = {};
  for (const [field, pattern] of Object.entries(EXTRAS)) {
    const index = rest.findIndex((file) => pattern.test(file.name));
    if (index >= 0 && rest.length > 1) [extras[field]] = rest.splice(index, 1);
  }
  return { file: rest[0], extras };
}

export async function guessKind(file) {
  if (/\.zip$/i.test(file.name)) return "timetable";
  if (/\.xlsx$/i.test(file.name)) return /arc|network/i.test(file.name) ? "network" : "timetable";
  // Without its zero bytes, the ASCII in UTF-16 reads like any other.
  const head = (await file.slice(0, HEAD_BYTES).text()).replaceAll("\0", "");
  if (/"arcs"\s*:|^p\s+min/m.test(head)) return "network";
  return /"trips"\s*:|\barr(iv|\b|_)|\b(end|sta)(\b|_time)/i.test(head.split("\n", 5).join())
    ? "timetable"
    : "network";
}

/** The whole window takes a drop. */
export function onDrop(take) {
  const hover = (isOver) => document.body.classList.toggle("dropping", isOver);
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    hover(true);
  });
  addEventListener("dragleave", (event) => hover(Boolean(event.relatedTarget)));
  addEventListener("drop", (event) => {
    hover(false);
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    take([...event.dataTransfer.files]);
  });
}
