// The browser's half of the conversation with components/exchange.py.
//
// One request is in flight at a time, and the next carries the newest values. Dash drops a reply that a later request
// has overtaken, so without this gate nothing would be painted until a drag ended.
(window.metapol ??= {}).exchange = (() => {
  const SETTLE_MS = 120; // a pause in a drag, after which the tables catch up
  const FULL_EVERY_MS = 1000; // and how often they do so without one
  const RETRY_MS = 1000;
  const RESEND_COUNT = 3; // so that a file reaches each of several processes that answer in turn

  // What has to be drawn again: the panels after a draft, the plots alone during a drag, or everything.
  const STALENESS = [null, "settling", "draft", "full"];

  const tasks = [];
  let stale = null; // one of STALENESS, when the screen lags behind the values
  let flight = null;
  let serial = 0;
  let drawnPage = null;
  let draftsSince = null; // when the panels began to lag
  let pause = null;
  let resend = { ids: [], count: 0 };

  function refresh(kind = "full") {
    if (STALENESS.indexOf(kind) > STALENESS.indexOf(stale)) stale = kind;
    pump();
  }

  function perform(task, attached = {}) {
    tasks.push({ task, attached });
    pump();
  }

  function pump() {
    if (!flight && (tasks.length || stale)) {
      clearTimeout(pause);
      pause = null;
      if (draftsSince !== null) stale ??= "settling";
      flight = { attached: {}, ...tasks.shift() };
      if (!flight.task) {
        flight.draft = stale === "draft" && performance.now() - (draftsSince ?? Infinity) < FULL_EVERY_MS;
        flight.settling = stale === "settling";
        stale = null;
      }
      if (resend.count-- > 0) sendWith(resend.ids);
      else send();
    }
    metapol.screen.busy(Boolean(flight || pause));
  }

  async function sendWith(ids) {
    Object.assign(flight.attached, await metapol.files.recall(ids));
    send();
  }

  function send() {
    const { page, values, owner, lastGood } = metapol.work.state;
    const { attached, draft } = flight;
    let { task } = flight;
    if (task?.kind === "upload") task = { ...task, values: metapol.work.patched(values, task.patch) };
    Object.assign(flight, { page, values: task?.values ?? values, serial: ++serial });
    const request = { serial, page, values, owner, task, attached, draft, settling: flight.settling, ...metapol.screen.status() };
    if (drawnPage !== page) request.fallback = lastGood[page] ?? values;
    dash_clientside.set_props("request", { data: request });
  }

  async function replied(reply) {
    if (reply.serial !== flight?.serial) return;
    if (flight.failed) metapol.screen.toast("");
    if (reply.wanted) {
      resend = { ids: reply.wanted, count: RESEND_COUNT };
      return sendWith(reply.wanted);
    }
    try {
      if (flight.task) await finishTask(reply, flight);
      if (reply.refusal) metapol.screen.toast(reply.refusal);
      if (reply.slots) show(reply, flight);
    } finally {
      // Let the figure be painted before the next one is asked for.
      afterPaint(() => {
        if (flight.draft) pause = setTimeout(settle, SETTLE_MS);
        flight = null;
        pump();
      });
    }
  }

  function afterPaint(then) {
    if (document.hidden) setTimeout(then);
    else requestAnimationFrame(() => setTimeout(then));
  }

  async function finishTask(reply, request) {
    const { task, attached } = request;
    if (reply.file) metapol.files.download(reply.file.name, reply.file.base64);
    if (reply.script) metapol.screen.dialog("This result in Python", reply.script);
    if (reply.link) metapol.screen.dialog("A link to this view", `${location.href.split("#")[0]}#link=${reply.link}`);
    if (reply.rejected) metapol.screen.reject(task.key, reply.rejected);
    if (task.kind === "upload" && reply.slots) {
      await metapol.files.keep(attached);
      metapol.work.change(task.patch);
    }
    if (reply.opened) {
      await metapol.files.keep(reply.opened.files);
      metapol.work.replace(reply.opened.values);
      metapol.commands.go(reply.opened.page);
    }
  }

  function show(reply, request) {
    const { work } = metapol;
    const current = request.page === work.state.page && JSON.stringify(request.values) === JSON.stringify(work.state.values);
    drawnPage = request.page;
    if (reply.good && !request.draft) {
      work.state.lastGood[request.page] = request.values;
      work.save();
    }
    metapol.screen.show(reply, current);

    const pressed = Boolean(request.task?.press);
    const changed = pressed ? work.change(reply.updates) : current && work.continueWith(reply.updates);
    if (changed || reply.progress) stale = "full";

    draftsSince = request.draft ? (draftsSince ?? performance.now()) : null;
  }

  function settle() {
    pause = null;
    refresh("settling");
  }

  // Dash calls this whenever a callback ends. A request that failed is sent again, so a restart loses nothing.
  function resolved(callback, result) {
    if (!result.error || callback.clientside_function || !flight) return;
    flight.failed = true;
    metapol.screen.toast("The server is not answering. Your work is safe in this browser; trying again…");
    setTimeout(send, RETRY_MS);
  }

  return { refresh, perform, replied, resolved };
})();
