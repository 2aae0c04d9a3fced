// The list for typing readings in. It works without this script, which adds the keys and keeps unsaved typing.
"use strict";
(() => {
  const form = document.getElementById("round");
  if (!form) return;
  const inputs = [...form.querySelectorAll("tbody input")];
  const values = inputs.filter((input) => input.name.startsWith("value-"));
  const save = form.querySelector("button");
  const keyOf = (input) => `vorlauf.round/${form.dataset.draft}/${input.name}`;
  const keep = (input) =>
    input.value ? sessionStorage.setItem(keyOf(input), input.value) : sessionStorage.removeItem(keyOf(input));

  // After saving, the server says what is left to do. Otherwise a reload or a new sign-in brings the typing back.
  for (const input of inputs) {
    if ("answered" in form.dataset) keep(input);
    else input.value = sessionStorage.getItem(keyOf(input)) ?? "";
  }
  form.addEventListener("input", (event) => keep(event.target));

  let isSaving = false;
  form.addEventListener("submit", () => (isSaving = true));
  addEventListener("beforeunload", (event) => {
    if (!isSaving && inputs.some((input) => input.value)) event.preventDefault();
  });

  form.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
      event.preventDefault();
      form.requestSubmit();
      return;
    }
    const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step || !inputs.includes(event.target)) return;
    event.preventDefault();
    const row = values.indexOf(event.target.closest("tr").querySelector("input"));
    const next = values[Math.max(0, row + step)] ?? save;
    next.focus();
    next.select?.();
  });

  const first =
    values.find((input) => input.hasAttribute("aria-invalid")) ?? values.find((input) => !("saved" in input.dataset));
  first?.focus();
  first?.select();
})();
