// What the buttons, keys, drops and plot clicks do, and the two entry points that Dash calls.
(window.metapol ??= {}).commands = (() => {
  const $ = (selector) => metapol.screen.$(selector);
  const $$ = (selector) => metapol.screen.$$(selector);
  const plot = () => $("#plot .js-plotly-plot");
  const PROJECT = "project"; // the picker's target when it opens a project rather than data
  const MAX_PROJECT_BYTES = 350 * 2 ** 20;

  const picker = Object.assign(document.createElement("input"), { type: "file", multiple: true, hidden: true });
  let pickingFor = null;

  function change(patch) {
    metapol.work.change(patch);
    metapol.exchange.refresh();
  }

  function go(page) {
    const { work } = metapol;
    const links = $$("nav a");
    const link = links.find((each) => each.dataset.page === page) ?? links[0];
    work.state.page = link.dataset.page;
    work.save();
    links.forEach((each) => (each.ariaCurrent = each === link ? "page" : null));
    history.replaceState(null, "", link.hash);
    document.title = `${link.textContent} · metapol`;
    metapol.screen.reject();
    metapol.exchange.refresh();
  }

  function followAddress() {
    const address = location.hash.slice(1);
    const link = address.match(/^link=(.*)/)?.[1];
    if (link !== undefined) metapol.work.state.page ??= $("nav a").dataset.page;
    if (link !== undefined) metapol.exchange.perform({ kind: "open", link });
    go(link === undefined && address ? address : metapol.work.state.page);
  }

  async function upload(key, files) {
    const limit = Number($("#app").dataset.maxBytes);
    const size = files.reduce((total, file) => total + file.size, 0);
    const megabytes = (bytes) => `${Math.ceil(bytes / 2 ** 20)} MB`;
    const names = files.length === 1 ? files[0].name : `These ${files.length} files`;
    metapol.screen.reject();
    if (size > limit) {
      const message = `${names}: ${megabytes(size)} is over the limit of ${megabytes(limit)} an upload.`;
      return metapol.screen.reject(key, `${message} Export fewer points or runs.`);
    }
    metapol.screen.busy(true);
    const references = files.map((file) => ({ name: file.name, file: metapol.work.randomId() }));
    try {
      const contents = await Promise.all(files.map(metapol.files.base64Of));
      const attached = Object.fromEntries(references.map(({ file }, index) => [file, contents[index]]));
      const patch = { ...JSON.parse(metapol.screen.controlOf(key).dataset.also), [key]: references };
      metapol.exchange.perform({ kind: "upload", key, patch }, attached);
    } catch {
      metapol.screen.busy(false);
      metapol.screen.reject(key, `${names} could not be read. Drop files, not a folder.`);
    }
  }

  async function openProject(file) {
    if (file.size > MAX_PROJECT_BYTES) return metapol.screen.toast(`${file.name} is too large to be a project file.`);
    metapol.screen.busy(true);
    metapol.exchange.perform({ kind: "open", text: await file.text() });
  }

  function receive(target, files) {
    if (!files.length) return;
    metapol.screen.toast("");
    if (target === PROJECT || /\.metapol.*\.json$/i.test(files[0].name)) return openProject(files[0]);
    const key = target ?? $("[data-upload]")?.dataset.upload;
    if (key) upload(key, files);
    else metapol.screen.toast("This view takes no files. Drop them on the Workbench.");
  }

  function pick(target) {
    pickingFor = target;
    picker.click();
  }

  function applyDisplay() {
    const { dark, large } = metapol.work.state;
    document.documentElement.classList.toggle("dark", dark);
    document.documentElement.classList.toggle("large", large);
    $("[data-command=theme]").ariaPressed = dark;
    $("[data-command=present]").ariaPressed = large;
  }

  function flip(setting) {
    metapol.work.state[setting] = !metapol.work.state[setting];
    metapol.work.save();
    applyDisplay();
    metapol.exchange.refresh();
  }

  function savePlots(format) {
    const { clientWidth: width, clientHeight: height } = $("#canvas");
    const filename = metapol.screen.latest().fileStem;
    Plotly.downloadImage(plot(), { format, filename, width, height, scale: format === "png" ? 2 : 1 });
  }

  function travel(direction) {
    metapol.work[direction]();
    metapol.exchange.refresh();
  }

  const COMMANDS = {
    undo: () => travel("undo"),
    redo: () => travel("redo"),
    reset: () => change({ [`${metapol.work.state.page}.*`]: null }),
    cancel: () => change(metapol.screen.latest().progress?.cancel ?? {}),
    open: () => pick(PROJECT),
    theme: () => flip("dark"),
    present: () => flip("large"),
    svg: () => savePlots("svg"),
    png: () => savePlots("png"),
    close: () => $("#dialog").close(),
    copy(button) {
      getSelection().selectAllChildren($("#dialog-text"));
      // The clipboard API is missing on a classroom server without HTTPS.
      button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    },
  };

  function clicked({ target }) {
    const button = target.closest("button");
    for (const menu of $$("details.menu[open]")) menu.open = menu.contains(target) && !button;
    if (button || target.closest("#toast, nav")) metapol.screen.toast("");
    const data = button?.dataset ?? {};
    if (data.command || data.patch) metapol.screen.reject();
    if (data.command) COMMANDS[data.command](button);
    if (data.patch) change(JSON.parse(data.patch));
    if (data.press) metapol.exchange.perform({ kind: "press", press: data.press });
    if (data.export) metapol.exchange.perform({ kind: "export", what: data.export });
    if (data.upload) pick(data.upload);
  }

  function keyed(event) {
    if (event.key === "Escape") {
      $("details.menu[open] summary")?.focus();
      $$("details.menu[open]").forEach((menu) => (menu.open = false));
      metapol.screen.toast("");
    }
    const undoing = (event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "z";
    if (undoing && !event.target.matches("input[type=text], textarea")) {
      event.preventDefault();
      travel(event.shiftKey ? "redo" : "undo");
    }
  }

  // Each trace's `meta` names the control that a click on its plot sets.
  function plotClicked({ points: [point] }) {
    const value = point.customdata ?? point.x;
    if (point.data.meta && Number.isFinite(value)) change({ [point.data.meta]: String(Number(value.toPrecision(6))) });
  }

  function watchPlot() {
    const graph = plot();
    if (graph?.on && !graph.dataset.watched) {
      graph.dataset.watched = "true";
      graph.on("plotly_click", plotClicked);
    }
  }

  function start() {
    document.body.append(picker);
    picker.addEventListener("change", () => {
      receive(pickingFor, [...picker.files]);
      pickingFor = null;
      picker.value = ""; // or choosing the same file again would go unnoticed
    });
    picker.addEventListener("cancel", () => (pickingFor = null));
    document.addEventListener("click", clicked);
    document.addEventListener("keydown", keyed);
    document.addEventListener("dragover", (event) => event.preventDefault());
    document.addEventListener("drop", (event) => {
      event.preventDefault();
      receive(event.target.closest("[data-upload]")?.dataset.upload, [...event.dataTransfer.files]);
    });
    $("#canvas").addEventListener("pointerover", watchPlot);
    addEventListener("hashchange", followAddress);
    metapol.screen.start();
    applyDisplay();
    followAddress();
    metapol.files.forgetUnused();
    // The server lays the plots out in pixels. The observer's first call only reports the starting size.
    let seen = false;
    new ResizeObserver(() => (seen ? metapol.exchange.refresh() : (seen = true))).observe($("#canvas"));
  }

  (window.dash_clientside ??= {}).metapol = {
    edited() {
      metapol.screen.edited(dash_clientside.callback_context.inputs_list[0]);
    },
    start: () => void setTimeout(start), // Dash calls this once, when the layout is drawn
  };

  return { go };
})();
