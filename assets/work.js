// The user's work: the open page and the values entered. It lives in the browser, never on a server.
(window.metapol ??= {}).work = (() => {
  const STORAGE_KEY = "metapol.work.v1";
  const UNDO_STEPS = 200;
  const SAME_EDIT_MS = 1000;

  const past = [];
  const future = [];
  let lastEdit = { key: null, at: 0 };

  // sessionStorage keeps tabs apart; localStorage lets a new tab start from the latest work.
  function stored() {
    try {
      return JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? localStorage.getItem(STORAGE_KEY)) ?? {};
    } catch {
      return {};
    }
  }

  function randomId() {
    const bytes = crypto.getRandomValues(new Uint8Array(16));
    return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
  }

  const state = {
    page: null,
    values: {},
    lastGood: {}, // for each page, the values that last gave a result
    owner: randomId(),
    dark: matchMedia("(prefers-color-scheme: dark)").matches,
    large: false,
    ...stored(),
  };

  function save() {
    try {
      const text = JSON.stringify(state);
      sessionStorage.setItem(STORAGE_KEY, text);
      localStorage.setItem(STORAGE_KEY, text);
    } catch {
      metapol.screen.toast("This browser would not store your work, so a reload will lose it. Use Project ▸ Save.");
    }
  }

  // A null removes a key, and a key that ends in "*" stands for all that start so.
  function patched(values, patch) {
    const result = { ...values };
    for (const [key, value] of Object.entries(patch)) {
      if (key.endsWith("*")) {
        Object.keys(result).filter((name) => name.startsWith(key.slice(0, -1))).forEach((name) => delete result[name]);
      } else if (value === null) {
        delete result[key];
      } else {
        result[key] = value;
      }
    }
    return result;
  }

  // Returns whether anything changed. Edits under one `key` are one undo step if they follow closely, or are one drag.
  function replace(values, key = null, dragging = false) {
    if (JSON.stringify(values) === JSON.stringify(state.values)) return false;
    const now = performance.now();
    const continues = key !== null && key === lastEdit.key && (dragging || now - lastEdit.at < SAME_EDIT_MS);
    if (!continues) past.push(state.values);
    if (past.length > UNDO_STEPS) past.shift();
    future.length = 0;
    lastEdit = { key, at: now };
    state.values = values;
    save();
    return true;
  }

  function travel(from, to) {
    if (!from.length) return;
    to.push(state.values);
    state.values = from.pop();
    lastEdit.key = null;
    save();
  }

  return {
    state,
    save,
    randomId,
    patched,
    replace,
    change: (patch, key, dragging) => replace(patched(state.values, patch), key, dragging),
    endEdit: () => (lastEdit.key = null),
    undo: () => travel(past, future),
    redo: () => travel(future, past),
    canUndo: () => past.length > 0,
    canRedo: () => future.length > 0,
    // The steps of a long job belong to the edit that started it.
    continueWith(patch) {
      const values = patched(state.values, patch);
      const changed = JSON.stringify(values) !== JSON.stringify(state.values);
      if (changed) {
        state.values = values;
        save();
      }
      return changed;
    },
  };
})();
