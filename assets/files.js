// Uploaded files, kept as base64 in IndexedDB so that they outlast a reload and can be sent to any server process.
(window.metapol ??= {}).files = (() => {
  const KEEP_UNUSED_MS = 30 * 24 * 3600 * 1000;
  const unstored = new Map(); // where the browser refuses to store them

  const database = new Promise((resolve, reject) => {
    const opening = indexedDB.open("metapol", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("files").createIndex("added", "added");
    opening.onsuccess = () => resolve(opening.result);
    opening.onerror = () => reject(opening.error);
  });

  async function transact(mode, act) {
    const transaction = (await database).transaction("files", mode);
    const request = act(transaction.objectStore("files"));
    return new Promise((resolve, reject) => {
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
    });
  }

  async function keep(contents) {
    for (const [id, base64] of Object.entries(contents)) {
      await transact("readwrite", (store) => store.put({ base64, added: Date.now() }, id)).catch(() => {
        unstored.set(id, base64);
        metapol.screen.toast("This browser would not store the file, so a reload will lose it. Use Project ▸ Save.");
      });
    }
  }

  // A file that is gone is null, and the server then says which one to upload again.
  async function recall(ids) {
    const contents = {};
    for (const id of ids) {
      const record = await transact("readonly", (store) => store.get(id)).catch(() => null);
      contents[id] = record?.base64 ?? unstored.get(id) ?? null;
    }
    return contents;
  }

  // Another tab may still need a file that this one does not, so only old ones go.
  async function forgetUnused() {
    const inUse = JSON.stringify(metapol.work.state);
    const old = IDBKeyRange.upperBound(Date.now() - KEEP_UNUSED_MS);
    for (const id of await transact("readonly", (store) => store.index("added").getAllKeys(old)).catch(() => [])) {
      if (!inUse.includes(id)) await transact("readwrite", (store) => store.delete(id));
    }
  }

  function base64Of(file) {
    return new Promise((resolve, reject) => {
      const reader = new FileReader();
      reader.onload = () => resolve(reader.result.split(";base64,")[1] ?? "");
      reader.onerror = () => reject(reader.error);
      reader.readAsDataURL(file);
    });
  }

  function download(name, base64) {
    const text = atob(base64);
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    const link = Object.assign(document.createElement("a"), { download: name });
    link.href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  }

  return { keep, recall, forgetUnused, base64Of, download };
})();
