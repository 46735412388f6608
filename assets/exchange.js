// The browser's half of the conversation with components/exchange.py.
//
// One request is in flight at a time, and the next carries the newest values. A drag is therefore painted as often as
// the machine can manage, and never builds up a queue.
(window.metapol ??= {}).exchange = (() => {
  const SETTLE_MS = 120; // a pause in a drag, after which the tables catch up
  const FULL_EVERY_MS = 1000; // and how often they do so without one
  const RETRY_MS = 1000;
  const RESEND_COUNT = 3; // so that a file reaches each of several processes that answer in turn
  const PAINT_PATIENCE_MS = 1000;
  const SLOW_MS = 1200;
  const WAITING_FOR = { upload: "Reading the files…", open: "Opening…", export: "Writing…" };

  // What has to be drawn again: the panels after a draft, the plots alone during a drag, or everything.
  const STALENESS = [null, "settling", "draft", "full"];

  const tasks = [];
  let stale = null;
  let running = false;
  let drawnPage = null;
  let draftsSince = null; // when the panels began to lag
  let pause = null;
  let resend = { ids: [], count: 0 };

  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const frame = () => new Promise((resolve) => (document.hidden ? resolve() : requestAnimationFrame(resolve)));

  function refresh(kind = "full") {
    if (STALENESS.indexOf(kind) > STALENESS.indexOf(stale)) stale = kind;
    run();
  }

  function perform(task, attached = {}) {
    tasks.push({ task, attached });
    run();
  }

  async function run() {
    clearTimeout(pause);
    metapol.screen.busy(true);
    if (running) return;
    running = true;
    try {
      while (tasks.length || stale) await converse(nextRequest());
    } finally {
      running = false;
      if (draftsSince !== null) pause = setTimeout(() => refresh("settling"), SETTLE_MS);
      else metapol.screen.busy(false);
    }
  }

  function nextRequest() {
    const { page, values, owner, lastGood } = metapol.work.state;
    const request = { page, values, owner, attached: {}, ...metapol.screen.status(), ...tasks.shift() };
    if (drawnPage !== page) request.fallback = lastGood[page] ?? values;
    if (request.task?.patch) request.task.values = metapol.work.patched(values, request.task.patch);
    if (!request.task) {
      request.draft = stale === "draft" && performance.now() - (draftsSince ?? Infinity) < FULL_EVERY_MS;
      request.settling = stale === "settling";
      draftsSince = request.draft ? (draftsSince ?? performance.now()) : null;
      stale = null;
    }
    return request;
  }

  async function converse(request) {
    const uploaded = { ...request.attached };
    if (resend.count-- > 0) Object.assign(request.attached, await metapol.files.recall(resend.ids));
    const slow = setTimeout(metapol.screen.waiting, SLOW_MS, WAITING_FOR[request.task?.kind] ?? "Working…");
    let reply = await post(request);
    while (reply.wanted) {
      resend = { ids: reply.wanted, count: RESEND_COUNT };
      Object.assign(request.attached, await metapol.files.recall(reply.wanted));
      reply = await post(request);
    }
    clearTimeout(slow);
    metapol.screen.waiting("");
    if (reply.refusal) metapol.screen.toast(reply.refusal);
    if (request.task) await finishTask(reply, request.task, uploaded);
    if (reply.slots) await show(reply, request);
  }

  // A request that finds no server is sent again until one answers, so a restart loses nothing.
  async function post(request) {
    const body = JSON.stringify(request);
    const address = `${JSON.parse(metapol.screen.$("#_dash-config").textContent).requests_pathname_prefix}_exchange`;
    for (let tries = 0; ; tries++) {
      try {
        const response = await fetch(address, { method: "POST", headers: { "Content-Type": "application/json" }, body });
        if (response.status === 413) return { refusal: "The server, or a proxy before it, refuses this much data." };
        const reply = await response.json(); // a proxy's error page fails here
        if (tries) metapol.screen.toast("");
        return reply;
      } catch {
        metapol.screen.toast("The server is not answering. Your work is safe in this browser; trying again…");
        await sleep(RETRY_MS);
      }
    }
  }

  async function finishTask(reply, task, uploaded) {
    if (reply.file) metapol.files.download(reply.file.name, reply.file.base64);
    if (reply.script) metapol.screen.dialog("This result in Python", reply.script);
    if (reply.link) metapol.screen.dialog("A link to this view", `${location.href.split("#")[0]}#link=${reply.link}`);
    if (reply.rejected) metapol.screen.reject(task.key, reply.rejected);
    if (task.kind === "upload" && reply.slots) {
      await metapol.files.keep(uploaded);
      metapol.work.change(task.patch);
    }
    if (reply.opened) {
      await metapol.files.keep(reply.opened.files);
      metapol.work.replace(reply.opened.values);
      metapol.commands.go(reply.opened.page);
    }
  }

  // The plots come first; everything else waits until they are on screen.
  async function paint(figure) {
    const graph = metapol.screen.$("#plot .js-plotly-plot");
    const drawn = new Promise((resolve) => (graph?.once ? graph.once("plotly_react", resolve) : resolve()));
    dash_clientside.set_props("plot", { figure });
    await Promise.race([drawn, sleep(PAINT_PATIENCE_MS)]);
    await frame();
    await sleep(0);
  }

  async function show(reply, request) {
    const { work } = metapol;
    const values = request.task?.values ?? request.values;
    const newPage = drawnPage !== request.page;
    drawnPage = request.page;
    if (reply.figure && !newPage) await paint(reply.figure);
    const current = () => request.page === work.state.page && JSON.stringify(values) === JSON.stringify(work.state.values);
    metapol.screen.show(reply, current());
    if (reply.figure && newPage) await paint(reply.figure);

    if (reply.good && !request.draft) {
      work.state.lastGood[request.page] = values;
      work.save();
    }
    const changed = request.task?.press ? work.change(reply.updates) : current() && work.continueWith(reply.updates);
    if (changed || reply.progress) stale = "full";
  }

  return { refresh, perform };
})();
