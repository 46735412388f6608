// Keeping the screen in step with the server's replies, without disturbing whatever the user has hold of.
(window.metapol ??= {}).screen = (() => {
  const $ = (selector, within = document) => within.querySelector(selector);
  const $$ = (selector, within = document) => [...within.querySelectorAll(selector)];
  const FOCUSABLE = "input:not([hidden]), textarea, button, [role=slider]";

  const digests = {};
  const titles = {};
  const shown = new Map(); // what each Dash control holds, to tell a user's edit from an echo of our own
  const dashIds = new Map();
  const unfolded = {}; // groups that the user has opened or closed
  let errors = {};
  let rejection = {};
  let focus = null;
  let holding = false;
  let withheld = false;
  let latest = {};

  const controlOf = (key) => $(`.control[data-key="${CSS.escape(key)}"]`);
  const holdsControls = (slot) => /^(group-\d+(-messages)?|toolbar|notes)$/.test(slot);

  function status() {
    const { dark, large } = metapol.work.state;
    const { clientWidth: width, clientHeight: height } = $("#canvas");
    return { digests: { ...digests }, titles: { ...titles }, canvas: { width, height, large, theme: dark ? "dark" : "light" } };
  }

  function show(reply, current) {
    latest = { ...latest, ...reply };
    errors = reply.errors;
    for (const [slot, { digest, title, children, html }] of Object.entries(reply.slots)) {
      // Redrawing or moving a slider would end the drag, and redrawing a box from old values would undo the typing.
      if (holdsControls(slot) && (holding || !current)) {
        withheld = true;
        continue;
      }
      if ($(`#${slot}`).contains(document.activeElement)) rememberFocus();
      digests[slot] = digest;
      titles[slot] = title;
      noteValues(children);
      if (children) dash_clientside.set_props(slot, { children });
      else $(`#${slot}`).innerHTML = html; // escaped by markup.static_html
    }
    if (current) Object.entries(reply.shown).forEach(([key, parts]) => setControl(key, parts));

    const app = $("#app");
    for (const [part, present] of Object.entries(reply.layout ?? {})) app.classList.toggle(`no-${part}`, !present);
    app.classList.toggle("refused", !reply.good);
    if (reply.description) $("#canvas").ariaLabel = reply.description;
    app.classList.toggle("working", Boolean(reply.progress));
    if (reply.progress) {
      $("#progress progress").value = reply.progress.fraction;
      $("#progress span").textContent = reply.progress.text;
    }
    showErrors();
  }

  function noteValues(node) {
    if (Array.isArray(node)) return node.forEach(noteValues);
    const { id, value, children } = node?.props ?? {};
    if (id?.control) {
      shown.set(`${id.part} ${id.control}`, JSON.stringify(value));
      dashIds.set(`${id.part} ${id.control}`, id);
    }
    if (children) noteValues(children);
  }

  function setControl(key, parts) {
    const control = controlOf(key);
    for (const [part, value] of Object.entries(parts)) {
      const name = `${part} ${key}`;
      if (value === null || !control || shown.get(name) === JSON.stringify(value)) continue;
      const inUse = part === "slider" ? holding && control.contains(document.activeElement) : beingTyped(control, name);
      if (inUse) continue;
      shown.set(name, JSON.stringify(value));
      dash_clientside.set_props(dashIds.get(name), { value });
    }
  }

  function beingTyped(control, name) {
    const box = $("input[type=text]:focus, textarea:focus", control);
    return box !== null && JSON.stringify(box.value) !== shown.get(name);
  }

  // Dash reports the value of every box, menu and tick whenever one of them changes or is drawn.
  function edited(inputs) {
    for (const { id, value } of inputs) {
      const control = controlOf(id.control);
      if (!control || value === undefined || id.shape !== dashIds.get(`value ${id.control}`)?.shape) continue;
      enter(control, "value", value, control.matches(".toggle") ? value.length > 0 : (value ?? ""));
    }
  }

  // A slider is heard straight from its handle, so that the server is at work while Dash does its bookkeeping.
  function slid(mutations) {
    const handle = document.activeElement;
    if (!mutations.some(({ target }) => target === handle)) return;
    const value = Number(handle.ariaValueNow);
    enter(handle.closest(".control"), "slider", value, String(Number(value.toPrecision(10))));
  }

  function enter(control, part, value, entered) {
    const { key, also } = control.dataset;
    if (shown.get(`${part} ${key}`) === JSON.stringify(value)) return;
    shown.set(`${part} ${key}`, JSON.stringify(value));
    rejection = {};
    metapol.work.change({ ...JSON.parse(also), [key]: entered }, key, holding);
    metapol.exchange.refresh(part === "slider" ? "draft" : "full");
  }

  function showErrors() {
    for (const control of $$(".control")) {
      const message = rejection[control.dataset.key] ?? errors[control.dataset.key] ?? "";
      const line = $(".field-error", control);
      if (line.textContent === message) continue;
      line.textContent = message;
      control.classList.toggle("invalid", Boolean(message));
      if (message) {
        control.closest("details")?.setAttribute("open", "");
        line.scrollIntoView({ block: "nearest" });
      }
    }
  }

  function rememberFocus() {
    const control = document.activeElement.closest(".control");
    if (control) focus = { key: control.dataset.key, index: $$(FOCUSABLE, control).indexOf(document.activeElement) };
  }

  // Runs whenever Dash has drawn controls: restores what a redraw forgets.
  function dress() {
    metapol.access.mend();
    for (const group of $$("details[data-group]:not([data-dressed])")) {
      group.dataset.dressed = "";
      group.open = unfolded[`${metapol.work.state.page} ${group.dataset.group}`] ?? group.open;
    }
    const target = focus && document.activeElement === document.body && controlOf(focus.key);
    const element = target && $$(FOCUSABLE, target)[focus.index];
    if (element) {
      element.focus({ preventScroll: true });
      if (element.type === "text") element.setSelectionRange(element.value.length, element.value.length);
    }
    showErrors();
  }

  // Dash closes a menu only when its value changes.
  function closeIfRechosen({ target }) {
    const option = target.closest(".dash-dropdown-option[aria-selected=true]");
    const menu = option?.closest(".dash-dropdown-wrapper").querySelector("button.dash-dropdown");
    if (menu) setTimeout(() => menu.ariaExpanded === "true" && menu.click());
  }

  function release() {
    if (holding && withheld) metapol.exchange.refresh();
    holding = withheld = false;
  }

  function start() {
    for (const panel of $$("#groups, #toolbar")) {
      new MutationObserver(dress).observe(panel, { childList: true, subtree: true, attributeFilter: ["aria-selected"] });
      new MutationObserver(slid).observe(panel, { subtree: true, attributeFilter: ["aria-valuenow"] });
    }
    document.addEventListener("pointerdown", ({ target }) => {
      focus = null;
      holding = Boolean(target.closest(".slider"));
      metapol.work.endEdit();
    }, true);
    for (const type of ["pointerup", "pointercancel"]) document.addEventListener(type, release, true);
    document.addEventListener("click", closeIfRechosen, true);
    document.addEventListener("toggle", ({ target }) => {
      if (target.dataset?.dressed === "") unfolded[`${metapol.work.state.page} ${target.dataset.group}`] = target.open;
    }, true);
    for (const type of ["focusin", "mouseover"]) {
      document.addEventListener(type, ({ target }) => {
        const help = target.closest?.("[data-help]")?.dataset.help;
        if (help) $("#hint").textContent = help;
      });
    }
    $("#hint").textContent = "Point at any control to read what it does.";
  }

  function busy(on) {
    $("#app").dataset.busy = on;
    $("[data-command=undo]").disabled = !metapol.work.canUndo();
    $("[data-command=redo]").disabled = !metapol.work.canRedo();
  }

  // For one request that takes long, where there is no telling how far it has got. An empty text ends it.
  function waiting(text) {
    const app = $("#app");
    app.classList.toggle("waiting", Boolean(text));
    if (!text || app.matches(".working")) return;
    $("#progress progress").removeAttribute("value");
    $("#progress span").textContent = text;
  }

  function reject(key, message) {
    rejection = message ? { [key]: `${message} What was loaded before is unchanged.` } : {};
    showErrors();
  }

  function dialog(title, text) {
    $("#dialog-title").textContent = title;
    $("#dialog-text").textContent = text;
    $("#dialog [data-command=copy]").textContent = "Copy";
    $("#dialog").showModal();
  }

  const toast = (message) => ($("#toast").textContent = message);

  return { $, $$, start, status, show, edited, busy, waiting, reject, dialog, toast, controlOf, latest: () => latest };
})();
