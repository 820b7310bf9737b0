
// The window on a chart, which scrolls and zooms. Points are in the chart's own pixels.
const MARGIN = 12; // pixels
const [ZOOM_STEP, MOST_ZOOM] = [1.25, 2];

function chartViewer() {
  const sheet = make("div", { class: "sheet" });
  const frame = make("div", { class: "frame" }, sheet);
  const element = make("div", { class: "chart", tabindex: 0, role: "group", "aria-label": "Ownership chart" }, frame);
  const set = (values) => Object.entries(values).forEach(([name, value]) => element.style.setProperty(`--${name}`, value));
  let [size, zoom, offset] = [null, 1, null];

  // Scroll to a point of the frame. Blank space is added where the chart does not reach that far.
  function scrollTo(wanted, room = [0, 0]) {
    offset = wanted.map((each) => MARGIN + Math.max(0, -each));
    const [left, top] = wanted.map((each) => Math.max(0, each));
    set({ left: offset[0], top: offset[1], "least-width": left && left + room[0], "least-height": top + room[1] });
    element.scrollTo(left, top);
  }

  const onScreen = ([x, y]) => [offset[0] + x * zoom - element.scrollLeft, offset[1] + y * zoom - element.scrollTop];
  const scrollFor = (point, place) => point.map((each, axis) => MARGIN + each * zoom - place[axis]);

  // `change` gives the point that is to stand where `point` stood.
  function keeping(point, change) {
    const [place, room] = [onScreen(point), [element.clientWidth, element.clientHeight]];
    const successor = change();
    scrollTo(scrollFor(successor, place), room);
    // A window that may still grow does not scroll, so what is around it must.
    (element.closest("dialog") ?? window).scrollBy(0, onScreen(successor)[1] - place[1]);
  }

  // The middle of the window stays in place, as far as the chart's edges allow.
  function zoomTo(wanted) {
    const middle = [element.clientWidth / 2, element.clientHeight / 2];
    const point = onScreen([0, 0]).map((corner, axis) => (middle[axis] - corner) / zoom);
    zoom = Math.min(MOST_ZOOM, Math.max(wanted, Math.min(whole(), 0.5)));
    set({ zoom });
    scrollTo([0, 0]);
    element.scrollTo(...scrollFor(point, middle));
  }

  function whole() {
    const tallest = parseFloat(getComputedStyle(element).maxHeight) || Infinity;
    return Math.min(1, (element.offsetWidth - 3 * MARGIN) / size.width, (tallest - 3 * MARGIN) / size.height);
  }

  const buttons = [["−", "Zoom out", () => zoom / ZOOM_STEP], ["+", "Zoom in", () => zoom * ZOOM_STEP], ["Fit", "Fit the whole chart", whole]]
    .map(([text, label, wanted]) => {
      const button = make("button", { type: "button", title: label, "aria-label": label }, text);
      button.addEventListener("click", () => zoomTo(wanted()));
      return button;
    });

  function show(newSize, ...content) {
    size = newSize;
    set({ ...size, zoom });
    sheet.replaceChildren(...content);
  }

  scrollTo([0, 0]);
  return { element, buttons, show, keeping, rewind: () => scrollTo([0, 0]) };
}
