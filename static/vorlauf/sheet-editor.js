// The sheet's forms: hides what does not apply, adds and removes rows, and previews formulas and windows.
(() => {
  const form = document.querySelector(".s-form");

  // The same rules as GroupedForm.is_shown.
  const holds = (rule) => {
    const [, name, sign, values] = rule.match(/^(\w+)([:!])(.*)$/);
    return values.split(",").includes(form.elements[name].value) === (sign === ":");
  };

  const showWhatApplies = () => {
    for (const item of form.querySelectorAll("[data-when]")) {
      item.hidden = !item.dataset.when.split(" ").every(holds);
    }
    for (const row of form.querySelectorAll("[data-table=when] tbody tr")) {
      const figure = row.querySelector("select").value;
      let isChoice = false;
      for (const box of row.querySelectorAll("[type=checkbox]")) {
        const belongs = box.value.startsWith(`${figure}:`);
        box.closest("label").parentElement.hidden = !belongs;
        box.checked &&= belongs;
        isChoice ||= belongs;
      }
      for (const limit of row.querySelectorAll("[type=text]")) {
        limit.hidden = isChoice;
        if (isChoice) limit.value = "";
      }
    }
  };

  const addRow = (table) => {
    const total = form.elements[`${table.dataset.table}-TOTAL_FORMS`];
    const body = table.querySelector("tbody");
    body.insertAdjacentHTML("beforeend", table.querySelector("template").innerHTML.replaceAll("__prefix__", total.value));
    total.value = Number(total.value) + 1;
    body.lastElementChild.querySelector("input, select, textarea").focus();
    showWhatApplies();
  };

  const preview = (output) => {
    const group = output.closest(".s-group");
    let latest, timer;
    const load = async () => {
      const url = (latest = new URL(output.dataset.preview, location.href));
      for (const field of group.querySelectorAll("[name]")) url.searchParams.set(field.name, field.value);
      const response = await fetch(url, { redirect: "manual" });
      const html = response.ok ? await response.text() : "";
      if (url === latest) output.innerHTML = html;
    };
    group.addEventListener("input", () => {
      clearTimeout(timer);
      timer = setTimeout(load, 250);
    });
    load();
  };

  form.addEventListener("change", showWhatApplies);
  form.addEventListener("click", ({ target }) => {
    if (target.matches("[data-add-row]")) addRow(target.closest("[data-table]"));
    // The server takes a row whose fields are missing for an empty one.
    if (target.matches("[data-remove-row]")) target.closest("tr").remove();
  });
  form.querySelectorAll("[data-preview]").forEach(preview);
  showWhatApplies();
})();
