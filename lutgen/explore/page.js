// The page of `lutgen explore`. The server calculates and draws; all text goes in as text.

const byId = (id) => document.getElementById(id);
const settings = JSON.parse(byId("settings").textContent);

let firstState = settings.first; // What the fields are filled from when the pair changes.
let drawing = null; // The number of the picture that is shown.

async function ask(path, form) {
  const request = {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(form),
  };
  const response = await fetch(path, request).catch(() => {
    throw new Error("There is no answer. Is lutgen explore still running?");
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

// Return a function that runs `job` for a section of the page. One job runs at a time, and
// whatever is asked for meanwhile leads to one more run, on the page as it is by then.
function refresher(section, job) {
  let isRunning = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    section.setAttribute("aria-busy", "true");
    while (isWanted) {
      isWanted = false;
      await job();
    }
    section.setAttribute("aria-busy", "false");
    isRunning = false;
  };
}

// The inputs

function inputGroup(name, { text = "", unit = settings.units[name][0] } = {}) {
  const group = byId("input").content.firstElementChild.cloneNode(true);
  group.dataset.name = name;
  group.querySelector("legend").textContent = `${name}: ${settings.meanings[name]}`;
  group.querySelector(".value").value = text;
  const units = group.querySelector(".unit");
  units.append(...settings.units[name].map((each) => new Option(each === "1" ? "-" : each, each)));
  units.value = unit;
  return group;
}

// Show the fields of the chosen pair, with these values. Those of the variables stay.
function showInputs(values) {
  const old = new Map([...byId("inputs").children].map((group) => [group.dataset.name, group]));
  const pair = byId("pair").value.split(" ");
  byId("inputs").replaceChildren(
    ...pair.map((name) => inputGroup(name, values[name])),
    ...settings.variables.map((name) => old.get(name) ?? inputGroup(name, values[name])),
  );
}

function typedValues(group) {
  const [value, to, step, unit] = [".value", ".to", ".step", ".unit"].map((part) =>
    group.querySelector(part).value.trim(),
  );
  return { text: to || step ? `${value}:${to}:${step}` : value, unit };
}

function display() {
  return { system: byId("system").value, basis: byId("basis").value };
}

function calculation() {
  const groups = [...byId("inputs").children];
  return {
    ...display(),
    inputs: Object.fromEntries(groups.map((group) => [group.dataset.name, typedValues(group)])),
    outputs: [...byId("outputs").querySelectorAll(":checked")].map((box) => box.value),
  };
}

// The results

function tableRow(tag, texts) {
  const row = document.createElement("tr");
  for (const text of texts) row.appendChild(document.createElement(tag)).textContent = text;
  row.classList.toggle("doubtful", tag === "td" && texts.at(-1) !== "ok");
  return row;
}

function showResults({ headings = [], rows = [], csv = "", warning }) {
  byId("table").tHead.replaceChildren(tableRow("th", headings));
  byId("table").tBodies[0].replaceChildren(...rows.map((texts) => tableRow("td", texts)));
  byId("csv").value = csv;
  byId("copy").disabled = !csv;
  byId("copied").textContent = "";
  byId("message").textContent = warning;
}

const refreshResults = refresher(byId("results"), async () => {
  try {
    const results = await ask("/results", calculation());
    firstState = results.first;
    showResults(results);
  } catch (error) {
    showResults({ warning: error.message }); // Old results would pass for new ones.
  }
});

async function copyResults() {
  try {
    await navigator.clipboard.writeText(byId("csv").value);
    byId("copied").textContent = "Copied.";
  } catch {
    byId("plain").open = true;
    byId("csv").select();
    byId("copied").textContent = "The browser would not copy it; it is selected below.";
  }
}

// The diagram

const refreshDiagram = refresher(byId("chart"), async () => {
  byId("chart-message").textContent = "Drawing…";
  try {
    const choices = { diagram: byId("diagram").value, color: byId("color").value };
    const answer = await ask("/diagram", { ...calculation(), ...choices });
    byId("picture").src = answer.image;
    await byId("picture").decode();
    drawing = answer.drawing;
    byId("chart-message").textContent = "Click for the state at a place.";
  } catch (error) {
    drawing = null;
    byId("chart-message").textContent = error.message;
  }
  byId("picture").hidden = drawing === null;
});

async function takeStateUnder(click) {
  const box = byId("picture").getBoundingClientRect();
  const across = (click.clientX - box.left) / box.width;
  const up = (box.bottom - click.clientY) / box.height;
  try {
    const { inputs } = await ask("/place", { ...display(), drawing, across, up });
    const pairs = [...byId("pair").options].map((option) => option.value);
    byId("pair").value = pairs.find((pair) => pair.split(" ").every((name) => name in inputs));
    showInputs(inputs);
    refreshAll();
  } catch (error) {
    byId("chart-message").textContent = error.message;
  }
}

function refreshAll() {
  refreshResults();
  refreshDiagram();
}

byId("form").addEventListener("submit", (event) => {
  event.preventDefault();
  refreshAll();
});
byId("pair").addEventListener("change", () => showInputs(firstState));
byId("system").addEventListener("change", refreshAll);
for (const id of ["basis", "outputs"]) byId(id).addEventListener("change", refreshResults);
for (const id of ["diagram", "color"]) byId(id).addEventListener("change", refreshDiagram);
byId("picture").addEventListener("click", takeStateUnder);
byId("copy").addEventListener("click", copyResults);

showInputs(firstState);
refreshAll();
