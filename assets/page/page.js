"use strict";
// Names come from files, so they only ever go into textContent.
const byId = (id) => document.getElementById(id);
const { views, files } = JSON.parse(byId("data").textContent);
const stage = byId("stage");
const body = document.querySelector("tbody");
const [under, over] = document.querySelectorAll(".side img");
const PLAIN_MODES = ["Wipe", "Picture", "Reference"];
const MOST_ZOOM = 256;

// `zoom` is in the screen's own pixels for each of the picture's, and null while it is fitted.
const state = { row: null, view: null, mode: "Wipe", split: 0.5, zoom: null, centre: [0, 0], ring: false };

const modes = () => [...PLAIN_MODES, ...Object.keys(state.view?.maps ?? {})];
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

function fittedZoom() {
  const { size, aspect } = state.view;
  const fit = Math.min(stage.clientWidth / (size[0] * aspect), stage.clientHeight / size[1]);
  const zoom = fit * devicePixelRatio;
  return zoom > 1 ? Math.floor(zoom) : zoom;
}

// The size of a picture's pixel, and where the first one starts, in the stage's units.
function placement() {
  const zoom = state.zoom ?? fittedZoom();
  const step = [zoom * state.view.aspect, zoom].map((each) => each / devicePixelRatio);
  const centre = state.zoom === null ? state.view.size.map((side) => side / 2) : state.centre;
  const corner = [stage.clientWidth, stage.clientHeight].map(
    (room, axis) => Math.round((room / 2 - centre[axis] * step[axis]) * devicePixelRatio) / devicePixelRatio,
  );
  return { zoom, step, centre, corner };
}

function load(image, key) {
  image.hidden = !key;
  if (key && image.dataset.key !== key) {
    image.dataset.key = key;
    image.src = `data:image/png;base64,${files[key]}`;
  }
}

function draw() {
  const { view, mode } = state;
  const map = view?.maps[mode];
  const split = mode === "Wipe" ? state.split : Number(mode !== "Reference");
  for (const button of byId("modes").children) {
    button.setAttribute("aria-pressed", button.dataset.mode === mode);
  }
  load(under, view?.reference);
  load(over, map ? map[0] : view?.picture);
  load(byId("legend"), map?.[1]);
  byId("divider").hidden = !view || mode !== "Wipe";
  byId("ring").hidden = !(state.ring && view?.worst);
  byId("worst").disabled = !view?.worst;
  byId("right").textContent = view && split < 1 ? `Reference ${view.title}` : "";
  byId("look").textContent = view ? `Shown by the reference's curve: ${view.look}` : "";
  if (!view) {
    byId("left").textContent = "This row has no pictures";
    return;
  }
  byId("left").textContent = split > 0 ? (map ? `${view.name}: ${mode}` : view.name) : "";
  byId("over").style.clipPath = `inset(0 ${100 * (1 - split)}% 0 0)`;
  byId("divider").style.left = `${100 * split}%`;
  byId("divider").setAttribute("aria-valuenow", Math.round(100 * split));
  const { zoom, step, corner } = placement();
  const put = (element, [x, y]) => Object.assign(element.style, { left: `${x}px`, top: `${y}px` });
  for (const image of [under, over]) {
    put(image, corner);
    image.style.width = `${view.size[0] * step[0]}px`;
    image.style.height = `${view.size[1] * step[1]}px`;
    image.style.imageRendering = zoom >= 1 ? "pixelated" : "auto";
  }
  if (view.worst) put(byId("ring"), view.worst.map((at, axis) => corner[axis] + (at + 0.5) * step[axis]));
  byId("place").textContent = `${Math.round(100 * zoom)}%`;
}

function change(changes) {
  Object.assign(state, changes);
  draw();
}

function select(row) {
  if (!row) return;
  const view = views[row.dataset.index];
  state.row?.classList.remove("selected");
  row.classList.add("selected");
  row.scrollIntoView({ block: "nearest" });
  if (String(view?.size) !== String(state.view?.size)) state.zoom = null;
  Object.assign(state, { row, view, ring: false });
  byId("modes").replaceChildren(
    ...modes().map((mode) => {
      const button = document.createElement("button");
      button.dataset.mode = mode;
      button.textContent = mode[0].toUpperCase() + mode.slice(1);
      button.onclick = () => change({ mode });
      return button;
    }),
  );
  change({ mode: modes().includes(state.mode) ? state.mode : modes().at(-1) });
}

function inStage(event) {
  const box = stage.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

function pixelAt(point) {
  const { step, corner } = placement();
  return point.map((at, axis) => (at - corner[axis]) / step[axis]);
}

function moveTo(zoom, centre) {
  change({ zoom, centre: centre.map((at, axis) => clamp(at, 0, state.view.size[axis])) });
}

// The pixel under `point` stays where it is.
function zoomBy(factor, point) {
  if (!state.view) return;
  const { zoom, centre } = placement();
  const next = clamp(zoom * factor, Math.min(fittedZoom(), 1) / 2, MOST_ZOOM);
  const held = point ? pixelAt(point) : centre;
  moveTo(next, held.map((at, axis) => at + ((centre[axis] - at) * zoom) / next));
}

function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const each of heading.parentElement.children) each.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const order = (...rows) => {
    const [a, b] = rows.map((row) => row.cells[heading.cellIndex]);
    if (!("value" in a.dataset)) {
      return sign * a.textContent.localeCompare(b.textContent, undefined, { numeric: true });
    }
    const [x, y] = [a, b].map((cell) => Number(cell.dataset.value));
    return isNaN(x) - isNaN(y) || sign * ((x > y) - (x < y));
  };
  body.append(...[...body.rows].sort(order));
}

const actions = {
  fit: () => change({ zoom: null, ring: false }),
  actual: () => state.view && moveTo(1, placement().centre),
  in: () => zoomBy(2),
  out: () => zoomBy(0.5),
  worst() {
    if (!state.view?.worst) return;
    state.ring = true;
    moveTo(Math.max(placement().zoom, 8 * devicePixelRatio), state.view.worst.map((at) => at + 0.5));
  },
};
const keys = {
  f: actions.fit,
  0: actions.actual,
  "+": actions.in,
  "=": actions.in,
  "-": actions.out,
  w: actions.worst,
  x: () => change({ mode: state.mode === "Reference" ? "Picture" : "Reference" }),
  v: () => change({ mode: modes()[(modes().indexOf(state.mode) + 1) % modes().length] }),
  arrowup: () => select(state.row?.previousElementSibling),
  arrowdown: () => select(state.row?.nextElementSibling),
  arrowleft: () => change({ mode: "Wipe", split: clamp(state.split - 0.05, 0, 1) }),
  arrowright: () => change({ mode: "Wipe", split: clamp(state.split + 0.05, 0, 1) }),
};

for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
for (const heading of document.querySelectorAll("th")) heading.onclick = () => sortBy(heading);
body.onclick = (event) => select(event.target.closest("tr"));
addEventListener("resize", draw);
addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const action = keys[key] ?? (/^[1-9]$/.test(key) && (() => select(body.rows[key - 1])));
  if (action) {
    event.preventDefault();
    action();
  }
});
stage.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoomBy(2 ** clamp(-event.deltaY / (event.deltaMode ? 10 : 300), -1, 1), inStage(event));
}, { passive: false });

let drag = null;
stage.onpointerdown = (event) => {
  if (!state.view) return;
  drag = { isWipe: event.target.id === "divider", from: inStage(event), ...placement() };
  stage.setPointerCapture(event.pointerId);
};
stage.onpointerup = stage.onpointercancel = () => (drag = null);
stage.onpointermove = (event) => {
  if (!state.view) return;
  const point = inStage(event);
  if (drag?.isWipe) {
    change({ split: clamp(point[0] / stage.clientWidth, 0, 1) });
  } else if (drag) {
    moveTo(drag.zoom, drag.centre.map((at, axis) => at - (point[axis] - drag.from[axis]) / drag.step[axis]));
  }
  const pixel = pixelAt(point).map(Math.floor);
  const isInside = pixel.every((at, axis) => at >= 0 && at < state.view.size[axis]);
  byId("place").textContent = `${Math.round(100 * placement().zoom)}%` + (isInside ? ` · ${pixel.join(", ")}` : "");
};

const shown = [...body.rows].filter((row) => views[row.dataset.index]);
select(shown.find((row) => row.classList.contains("failed")) ?? shown[0] ?? body.rows[0]);
draw();
