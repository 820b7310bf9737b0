
// A profile's node has place 0, and its group and its large owners come next.
const drawn = [...Array(data.drawn).keys()];
const chart = ownershipChart(drawn.slice(0, data.members), data.top, 0, drawn.slice(data.members));
byId("standing").append(...standingView(0));
byId("chart").append(...(chart.length ? [make("h4", {}, "Who is behind it, and what hangs from them"), ...chart] : []));
byId("above").append(...holdersView(0), ...chainView(0));
byId("group").append(...fellowsView(0));
