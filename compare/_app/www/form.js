"use strict";
// Shows the fields of the chosen design, sends what they hold, and shows what comes back: always as text, but for
// the answer's page, which has a frame of its own.
const designs = JSON.parse(document.body.dataset.designs);
const [study, question, upload] = ["study", "question", "upload"].map((id) => document.getElementById(id));
const panels = { plan: document.getElementById("plan"), analyze: document.getElementById("analyze") };
const typedByDesign = {};
let shownDesign = null;
let pendingStart = null;
let pressed = null;
// Shiny empties the file input once it has sent the file.
let chosenFile = "";

const controlOf = (field) => field.querySelector("input, select, textarea");
const fieldsOf = (panel) => [...panel.querySelectorAll(".field[data-name]")];

function valuesOf(panel) {
  const values = { study: study.value, question: question.value };
  for (const field of fieldsOf(panel)) values[field.dataset.name] = controlOf(field).value;
  return { ...values, upload: chosenFile };
}

function sendValues() {
  for (const panel of Object.values(panels)) Shiny.setInputValue(`${panel.id}_values`, valuesOf(panel));
}

function start(panel) {
  clearTimeout(pendingStart);
  sendValues();
  Shiny.setInputValue(`${panel.id}_start`, valuesOf(panel), { priority: "event" });
}

// Each design keeps what was typed for it.
function showFields() {
  if (shownDesign) typedByDesign[shownDesign] = valuesOf(panels.plan);
  shownDesign = study.value;
  const { start, help } = designs[shownDesign];
  for (const field of fieldsOf(panels.plan)) {
    controlOf(field).value = (typedByDesign[shownDesign] ?? start)[field.dataset.name];
  }
  for (const field of fieldsOf(document)) {
    const text = field.querySelector(".help");
    text.textContent = help[field.dataset.name] ?? text.dataset.usual;
  }
  for (const field of document.querySelectorAll(".field[data-designs]")) {
    const { designs, questions } = field.dataset;
    field.hidden = !(designs.split(" ").includes(study.value) && questions.split(" ").includes(question.value));
  }
  for (const set of document.querySelectorAll("fieldset")) set.hidden = !set.querySelector(".field:not([hidden])");
  document.getElementById("planned").textContent = study.selectedOptions[0].text;
}

function showMistakes(panel, mistakes) {
  for (const field of fieldsOf(panel)) {
    const mistake = mistakes[field.dataset.name];
    field.querySelector(".mistake").textContent = mistake ?? "";
    controlOf(field).setAttribute("aria-invalid", Boolean(mistake));
    if (mistake) field.closest("details")?.setAttribute("open", "");
  }
  if (pressed === panel) panel.querySelector("[aria-invalid=true]")?.focus();
}

function showPage(panel, page) {
  const frame = panel.querySelector("iframe");
  if (!page) frame.hidden = true;
  panel.classList.toggle("answered", Boolean(page));
  frame.onload = () => {
    frame.hidden = !page;
    const root = frame.contentDocument.documentElement;
    frame.contentDocument.body.style.padding = "0";
    new ResizeObserver(() => root.offsetHeight && (frame.style.height = `${root.offsetHeight + 2}px`)).observe(root);
  };
  frame.srcdoc = page;
}

const asText = (selector) => (panel, text) => (panel.querySelector(selector).textContent = text);
const shows = {
  state(panel, state) {
    if (state !== "running" && document.activeElement.matches(".cancel")) panel.querySelector(".primary").focus();
    panel.dataset.state = state;
  },
  step: asText(".step"),
  detail: asText(".detail"),
  warnings: asText(".warnings"),
  command: asText(".command"),
  python: asText(".python"),
  page: showPage,
  mistakes: showMistakes,
  stale(panel, isStale) {
    panel.classList.toggle("outdated", isStale);
    // Nothing would mark a download or a copy as out of date.
    for (const part of panel.querySelectorAll(".downloads, .code, iframe")) part.inert = isStale;
  },
  share(panel, share) {
    const bar = panel.querySelector("progress");
    if (share === null) bar.removeAttribute("value");
    else bar.value = share;
  },
  columns(panel, names) {
    if (panel !== panels.analyze) return;
    document.getElementById("columns").textContent = names.length ? `Its columns: ${names.join(", ")}` : "";
    document.getElementById("column-names").replaceChildren(...names.map((name) => new Option(name)));
  },
};

for (const panel of Object.values(panels)) {
  const form = panel.querySelector("form");
  form.addEventListener("input", (event) => {
    pressed = null;
    if (event.target === study || event.target === question) {
      showFields();
      // Arrow keys pass through the choices on the way.
      clearTimeout(pendingStart);
      pendingStart = setTimeout(() => start(panel), 400);
    }
    if (event.target !== upload) sendValues();
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    start((pressed = panel));
    panel.querySelector(".result").scrollIntoView({ block: "start" });
  });
  panel.querySelector(".cancel").onclick = () => Shiny.setInputValue(`${panel.id}_cancel`, 1, { priority: "event" });
}

// This comes before Shiny's own listener, which would send the file.
upload.addEventListener("change", () => {
  const isTooLarge = upload.files[0]?.size > Number(upload.dataset.limit);
  showMistakes(panels.analyze, isTooLarge ? { upload: upload.dataset.tooLarge } : {});
  if (isTooLarge) upload.value = "";
  chosenFile = upload.files[0]?.name ?? "";
  document.getElementById("chosen").textContent = chosenFile;
  sendValues();
});

for (const button of document.querySelectorAll("[data-opens]")) {
  button.onclick = () => {
    for (const other of document.querySelectorAll("[data-opens]")) {
      other.setAttribute("aria-current", other === button);
      panels[other.dataset.opens].hidden = other !== button;
    }
  };
}

for (const button of document.querySelectorAll(".copy")) {
  button.onclick = async () => {
    await navigator.clipboard.writeText(button.nextElementSibling.textContent);
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy"), 1500);
  };
}

showFields();
Shiny.addCustomMessageHandler("show", ({ task, ...changes }) => {
  for (const [name, value] of Object.entries(changes)) shows[name](panels[task], value);
});
Shiny.initializedPromise.then(() => start(panels.plan));
$(document).on("shiny:disconnected", () => {
  document.getElementById("stopped").hidden = false;
  document.querySelector("main").inert = true;
});
