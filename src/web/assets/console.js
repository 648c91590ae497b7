// Conveniences only: every page works without this script, and the server checks everything.
"use strict";

const POLL_MILLISECONDS = 1000;

/** Refreshes the part of the page that shows a run, until the run has ended. */
async function followRun() {
  const live = document.getElementById("live");
  while (live?.querySelector("[data-running]")) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
    const response = await fetch(location.href).catch(() => null);
    if (!response || response.status >= 500) continue;
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const fresh = page.getElementById("live");
    // The session has ended, or the right to this page.
    if (!fresh) return location.assign(response.url);
    document.getElementById("banner").replaceWith(page.getElementById("banner"));
    if (fresh.innerHTML !== live.innerHTML) live.replaceChildren(...fresh.childNodes);
  }
}

/**
 * Keeps a row of the matrix consistent: any grant includes read if the entity has it, and Full means every action.
 * @param {HTMLElement} row
 * @param {HTMLInputElement} [changed]
 */
function settleRow(row, changed) {
  const actions = [...row.querySelectorAll("[name=grant]")];
  const read = actions.find((box) => box.value.endsWith(":read"));
  const full = row.querySelector("[data-full]");
  if (changed === full || (read && changed === read && !read.checked)) {
    actions.forEach((box) => (box.checked = changed.checked));
  }
  if (read) read.checked = actions.some((box) => box.checked);
  full.checked = actions.every((box) => box.checked);
}

/**
 * Locks the scopes while a full-scope feature is granted in full, and gives them back afterwards.
 * @param {HTMLFormElement} form
 */
function settleScopes(form) {
  const rows = [...form.querySelectorAll("[data-full-scope]:has([data-full]:checked)")];
  const locks = { users: rows.length > 0, catalogs: rows.some((row) => "widensCatalogs" in row.dataset) };
  const notice = form.querySelector("#scope-lock");
  notice.hidden = !locks.users;
  notice.querySelector("span").hidden = !locks.catalogs;
  notice.querySelector("strong").textContent = rows.map((row) => row.dataset.entity).join(", ");
  for (const scope of form.querySelectorAll("[data-lockable]")) {
    const isLocked = locks[scope.dataset.lockable];
    if (scope.disabled === isLocked) continue;
    if (isLocked) scope.dataset.chosen = scope.querySelector("[type=radio]:checked").value;
    scope.querySelector(`[type=radio][value=${isLocked ? "all" : scope.dataset.chosen}]`).checked = true;
    scope.disabled = isLocked;
  }
}

/**
 * Makes the permission matrix one tab stop. The arrow keys, Home and End move between its boxes.
 * @param {HTMLElement} matrix
 */
function enableArrowKeys(matrix) {
  const rows = [...matrix.querySelectorAll("[data-entity]")].map((row) => [...row.querySelectorAll("input")]);
  const makeTabStop = (chosen) => rows.flat().forEach((box) => (box.tabIndex = box === chosen ? 0 : -1));
  makeTabStop(rows[0]?.[0]);
  matrix.addEventListener("focusin", ({ target }) => {
    if (target.matches("input")) makeTabStop(target);
  });
  matrix.addEventListener("keydown", (event) => {
    const row = rows.findIndex((boxes) => boxes.includes(event.target));
    if (row < 0 || event.altKey || event.ctrlKey || event.metaKey) return;
    const boxes = rows[row];
    const column = boxes.indexOf(event.target);
    // Rows differ in length, so a shorter row offers its last box.
    const inSameColumn = (other) => other?.[Math.min(column, other.length - 1)];
    const neighbours = {
      ArrowLeft: boxes[column - 1],
      ArrowRight: boxes[column + 1],
      ArrowUp: inSameColumn(rows[row - 1]),
      ArrowDown: inSameColumn(rows[row + 1]),
      Home: boxes[0],
      End: boxes.at(-1),
    };
    if (!(event.key in neighbours)) return;
    event.preventDefault();
    neighbours[event.key]?.focus();
  });
}

/** @param {HTMLFormElement} form */
function enhanceRoleEditor(form) {
  form.querySelectorAll("[data-enhancement]").forEach((element) => (element.hidden = false));
  form.querySelectorAll("[data-entity]").forEach((row) => settleRow(row));
  settleScopes(form);
  form.addEventListener("change", ({ target }) => {
    const row = target.closest("[data-entity]");
    if (!row) return;
    settleRow(row, target);
    settleScopes(form);
  });
  form.querySelector("[data-add-catalog]").addEventListener("click", ({ target }) => {
    const row = form.querySelector("[data-catalog]").cloneNode(true);
    row.querySelector("input").value = "";
    row.querySelector("select").selectedIndex = 0;
    target.before(row);
    row.querySelector("input").focus();
  });
}

/** A browser that is refused halfway through an upload may show no answer at all. @param {HTMLInputElement} input */
function checkSize(input) {
  const bytes = [...input.files].reduce((sum, file) => sum + file.size, 0);
  const mib = input.dataset.largestMib;
  input.setCustomValidity(bytes < mib * 2 ** 20 ? "" : `This is larger than ${mib} MiB. ${input.dataset.sizeAdvice}`);
}

/** Offers the people who match what has been typed, once the typing pauses. @param {HTMLInputElement} input */
function suggestPeople(input) {
  let timer;
  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(async () => {
      const typed = input.value;
      if (typed.trim().length < 2) return;
      const response = await fetch(`/explorer/people.json?q=${encodeURIComponent(typed)}`);
      const people = await response.json().catch(() => []);
      if (input.value !== typed) return;
      // A browser hides the options that do not hold the very text that was typed.
      const label = ({ name, email }) => (`${name} ${email}`.toLowerCase().includes(typed.toLowerCase()) ? name : `${name} (${typed})`);
      input.list.replaceChildren(...people.map((person) => new Option(label(person), person.email)));
    }, 250);
  });
}

document.querySelectorAll("[list=people]").forEach(suggestPeople);
document.querySelector("[data-largest-mib]")?.addEventListener("change", ({ target }) => checkSize(target));
document.querySelectorAll("[data-role-editor]").forEach(enhanceRoleEditor);
document.querySelectorAll("[data-matrix]").forEach(enableArrowKeys);
document.querySelectorAll("[data-back]").forEach((button) => {
  button.hidden = history.length < 2;
  button.addEventListener("click", () => history.back());
});
document.querySelector("[aria-invalid]")?.focus();
followRun();
