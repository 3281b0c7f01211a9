// Gives each chart the rows for what the reader has chosen. Names reach the page only as text or as data.
(() => {
  "use strict";
  const element = (id) => document.getElementById(id);
  const figures = JSON.parse(element("figures").textContent);
  const runs = figures.runs.map((run) => ({ ...run, areas: new Map(run.areas) }));
  const MEASURES = new Map([
    ["population", ["Population", "Persons on 1 January"]],
    ["adr", ["Age dependency ratio", "Under 15 and 65+ per person aged 15-64"]],
    ["lfdr", ["Labour force dependency ratio", "Inactive per active person"]],
    ["pwlfdr", ["The same, weighted by productivity", "Inactive per weighted active person"]],
    ["tfr", ["Total fertility rate", "Children per woman"]],
    ["e0_f", ["Life expectancy, women", "Years at birth"]],
    ["e0_m", ["Life expectancy, men", "Years at birth"]],
    ["share_born_abroad", ["Born abroad", "Share of the population"]],
  ]);
  const LEVELS = ["low", "medium", "high"];
  const RANKED = 20;
  const views = new Map();

  const words = (name) => name.replaceAll("_", " ");
  const unitOf = (name) => MEASURES.get(name)?.[1] ?? (name.startsWith("tfr") ? "Children per woman" : words(name));
  const number = (value) => (value == null ? "" : value.toLocaleString("en", { maximumFractionDigits: 4 }));
  const chosenRun = () => runs[element("run").value];
  const chosenArea = (run = chosenRun()) => run.areas.get(element("area").value);

  async function draw(id, chart, rows, parameters = {}) {
    const specification = JSON.parse(JSON.stringify(figures.charts[chart]), (_, value) =>
      value === "$unit" ? parameters.unit : value,
    );
    if (parameters.height) specification.height = parameters.height;
    specification.datasets = { ...specification.datasets, rows };
    for (const parameter of specification.params) parameter.value = parameters[parameter.name] ?? parameter.value;
    views.get(id)?.finalize();
    const actions = { export: true, source: false, compiled: false, editor: false };
    views.set(id, await vegaEmbed(element(id), specification, { renderer: "svg", actions }));
  }

  // Fills a selector with [value, label] pairs. The reader's choice is kept if it is still there.
  function offer(id, choices, fallback) {
    const select = element(id);
    const wanted = [select.dataset.chosen, fallback].find((each) => choices.some(([value]) => `${value}` === each));
    select.replaceChildren(...choices.map(([value, label]) => new Option(label, value)));
    if (wanted !== undefined) select.value = wanted;
    select.disabled = choices.length < 2;
    return select.value;
  }

  function offerMeasures(id, names) {
    const known = [...MEASURES.keys()];
    const ordered = new Set([...known.filter((name) => names.includes(name)), ...names]);
    return offer(id, [...ordered].map((name) => [name, MEASURES.get(name)?.[0] ?? words(name)]));
  }

  function offerAreas() {
    const names = [...chosenRun().areas.keys()].filter((name, _, all) => name || all.length > 2);
    offer("area", names.map((name) => [name, name || "All areas together"]));
  }

  function pyramid() {
    const pyramids = chosenArea().pyramids;
    const dimension = offer("dimension", Object.keys(pyramids).map((name) => [name, words(name) || "nothing"]), "education");
    const level = ([category]) => (LEVELS.includes(category) ? LEVELS.indexOf(category) : LEVELS.length);
    const parts = [...pyramids[dimension]].sort((a, b) => level(a) - level(b));
    const years = [...new Set(parts.flatMap(([, byYear]) => Object.keys(byYear)))].sort();
    const year = offer("year", years.map((each) => [each, each]), years.at(-1));
    const rows = parts.flatMap(([category, byYear], place) =>
      (byYear[year] ?? []).map((persons, slot) => {
        const sex = slot < 21 ? "Women" : "Men";
        const lowest = (slot % 21) * 5;
        const age = lowest === 100 ? "100+" : `${lowest}-${lowest + 4}`;
        return { sex, age, persons, place, category: dimension ? category : sex };
      }),
    );
    const widest = Math.max(1, ...Object.values(pyramids[""][0][1]).flat()) * 1.03;
    const categories = dimension ? parts.map(([category]) => category) : ["Men", "Women"];
    return draw("pyramid", "pyramid", rows, { categories, widest });
  }

  function series(run, measure) {
    const [means, lowers, uppers] = chosenArea(run)?.series[measure] ?? [[]];
    const rows = means.map((value, place) => {
      const [lower, upper] = [lowers?.[place] ?? value, uppers?.[place] ?? value];
      const interval = lowers?.[place] == null ? "none" : `${number(lower)} to ${number(upper)}`;
      return { run: run.run, year: run.years[place], value, lower, upper, interval };
    });
    return rows.filter((row) => row.value !== null);
  }

  function total() {
    const run = chosenRun();
    const rows = series(run, "population");
    element("interval").textContent = rows.every((row) => row.interval === "none")
      ? "This run has one replicate or trajectory, and so no interval."
      : run.model === "micro"
        ? "The band is the 95% interval of the mean over replicates. It shows the error of simulation, and not the uncertainty of the assumptions."
        : "The band holds the middle 95% of the trajectories.";
    return draw("total", "trend", rows, { unit: unitOf("population") });
  }

  function ratio() {
    const names = Object.keys(chosenArea().series).filter((name) => name !== "population");
    const name = offerMeasures("indicator", names);
    return draw("ratio", "trend", series(chosenRun(), name), { unit: unitOf(name) });
  }

  function components() {
    const rows = chosenArea().components.flatMap(([year, year_end, births, deaths, immigrants, emigrants]) =>
      [
        ["Births", 0, births],
        ["Immigrants", births, births + immigrants],
        ["Deaths", 0, -deaths],
        ["Emigrants", -deaths, -deaths - emigrants],
      ].map(([component, from, to]) => {
        const net = births + immigrants - deaths - emigrants;
        return { year, year_end, component, from, to, persons: Math.abs(to - from), net };
      }),
    );
    return draw("components", "components", rows);
  }

  function fillTable(id, header, rows) {
    const line = (cells, tag) => {
      const row = document.createElement("tr");
      cells.forEach((textContent, place) => {
        row.append(Object.assign(document.createElement(tag), { textContent, className: place > 1 ? "number" : "" }));
      });
      return row;
    };
    element(id).replaceChildren(line(header, "th"), ...rows.map((cells) => line(cells, "td")));
  }

  function scenarios() {
    if (!element("scenarios")) return undefined;
    const measure = offerMeasures("measure", runs.flatMap((run) => Object.keys(chosenArea(run)?.series ?? {})));
    const shown = runs.map((run) => [run, series(run, measure)]).filter(([, rows]) => rows.length);
    const lines = shown.map(([run, rows]) => {
      const [first, last] = [rows[0], rows.at(-1)];
      const areas = element("area").value ? 1 : run.areas.size - 1 - run.regions.length;
      return [run.run, run.scenario, areas, `${first.year}–${last.year}`, number(first.value), number(last.value), last.interval];
    });
    fillTable("compared", ["Run", "Scenario", "Areas", "Years", "First", "Last", "95% interval"], lines);
    const categories = shown.map(([run]) => run.run);
    return draw("scenarios", "scenarios", shown.flatMap(([, rows]) => rows), { categories, unit: unitOf(measure) });
  }

  function ranking() {
    const run = chosenRun();
    const names = run.regions.length ? run.regions : [...run.areas.keys()].filter((name) => name);
    const ranked = names
      .map((area) => {
        const [means] = run.areas.get(area).series.population;
        return { area, first: means[0], last: means.at(-1), change: means.at(-1) / means[0] - 1 };
      })
      .filter((row) => Number.isFinite(row.change))
      .sort((a, b) => b.change - a.change)
      .map((row, place) => ({ ...row, rank: place + 1 }));
    const rows = ranked.filter((row) => row.rank <= RANKED || row.rank > ranked.length - RANKED);
    element("ranked").hidden = ranked.length < 2;
    element("ranking-note").textContent =
      rows.length < ranked.length ? `The top ${RANKED} and the bottom ${RANKED} of ${number(ranked.length)} areas.` : "";
    const unit = `Change in population from ${run.years[0]} to ${run.years.at(-1)}`;
    return draw("ranking", "ranking", rows, { unit, height: 17 * rows.length });
  }

  function flows() {
    const periods = [...new Set(figures.flows.map(([period]) => period))];
    const chosen = offer("period", periods.map((each) => [each, each]), periods.at(-1));
    const rows = figures.flows
      .filter(([period]) => period === chosen)
      .map(([, origin, destination, persons, status]) => ({ origin, destination, persons, status }));
    const categories = [...new Set(rows.flatMap((row) => [row.origin, row.destination]))].sort();
    return draw("flows", "flows", rows, { categories });
  }

  // One drawing at a time, in the order asked for. The body is marked as busy until the last is finished.
  let queue = Promise.resolve();
  function redraw(steps) {
    document.body.ariaBusy = "true";
    for (const step of steps) queue = queue.then(step).catch(console.error);
    const last = (queue = queue.then(() => (document.body.ariaBusy = `${last !== queue}`)));
  }

  const ofArea = [pyramid, total, ratio, components, scenarios];
  const ofRun = [offerAreas, ...ofArea, ranking];
  const affected = { run: ofRun, area: ofArea, year: [pyramid], dimension: [pyramid], indicator: [ratio], measure: [scenarios], period: [flows] };
  document.addEventListener("change", ({ target }) => {
    target.dataset.chosen = target.value;
    redraw(affected[target.id]);
  });
  if (runs.length) offer("run", runs.map((run, place) => [place, run.run]));
  redraw([
    ...(figures.history.length ? [() => draw("history", "history", figures.history)] : []),
    ...(runs.length ? ofRun : []),
    ...(figures.flows.length ? [flows] : []),
  ]);
})();
