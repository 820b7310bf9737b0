
// A profile's node has place 0, and those that its chart draws come next.
const chart = ownershipChart([...Array(data.drawn).keys()], data.top, 0);
byId("standing").append(...standingView(0));
byId("chart").append(...(chart.length ? [make("h4", {}, "Who is behind it, and what hangs from them"), ...chart] : []));
byId("above").append(...holdersView(0), ...chainView(0));
byId("group").append(...fellowsView(0));
