// The checker in a Web Worker: loading it at its first use, asking it, and stopping it.
// Its files come as scripts, since a page on disk may neither fetch a file nor start a worker from one.
window.cvxbookLive = (() => {
  const folder = new URL("../live/", document.currentScript.src);
  const loaded = new Map();
  const parts = {};
  let files, worker, running;
  let queue = Promise.resolve();

  function script(name) {
    if (!loaded.has(name)) {
      const element = document.createElement("script");
      const done = new Promise((resolve, reject) => {
        element.onload = resolve;
        element.onerror = () => {
          loaded.delete(name);
          reject(new Error("A file of the checker did not load. Check the connection, and try again."));
        };
      });
      element.src = new URL(name, folder);
      document.head.append(element);
      loaded.set(name, done);
    }
    return loaded.get(name);
  }

  // The other files have their contents in their names, so only this one must not be an old copy.
  const index = `index.js?at=${Date.now()}`;

  async function pageData(name) {
    await script(index);
    await script(live.index.pages[name]);
    return live.page;
  }

  async function download(report) {
    await script(index);
    const sizes = Object.entries(live.index.scripts);
    const total = sizes.reduce((sum, [, size]) => sum + size, 0);
    let done = 0;
    report("load", 0, total);
    const loads = sizes.map(([name, size]) =>
      script(name).then(() => report("load", (done += size), total)),
    );
    await Promise.allSettled(loads); // or later progress would overwrite the news of a failure
    await Promise.all(loads);
    return Object.fromEntries(await Promise.all(Object.entries(parts).map(unpack)));
  }

  async function unpack([name, texts]) {
    const decode = (text) => Uint8Array.fromBase64?.(text) ?? Uint8Array.from(atob(text), codeOf);
    const stream = new Blob(texts.map(decode)).stream().pipeThrough(new DecompressionStream("gzip"));
    return [name, await new Response(stream).arrayBuffer()];
  }

  const codeOf = (character) => character.charCodeAt(0);

  function ask(message) {
    return new Promise((resolve, reject) => {
      const fail = (words) => reject(new Error(`The checker broke down: ${words}`));
      worker.onmessage = ({ data }) => (data?.reply ? resolve(data.reply) : fail(data?.failure));
      worker.onerror = (event) => {
        event.preventDefault();
        fail(event.message ?? "this browser could not start it.");
      };
      worker.postMessage(message);
    });
  }

  async function answer(request, report, signal) {
    files ??= await download(report);
    signal.throwIfAborted();
    if (!worker) {
      report("start");
      const source = encodeURIComponent(new TextDecoder().decode(files["worker.js"]));
      worker = new Worker(`data:text/javascript,${source}`, { type: "module" });
      await ask(files);
    }
    report("check");
    return JSON.parse(await ask(JSON.stringify(request)));
  }

  // Requests take turns. Python cannot be interrupted, so stopping one ends the worker.
  function check(request, report, signal) {
    const stopped = new Promise((_, reject) => {
      signal.addEventListener("abort", () => reject(signal.reason));
    });
    if (running) report("wait");
    const tell = (...news) => signal.aborted || report(...news);
    const turn = queue.then(async () => {
      signal.throwIfAborted();
      running = true;
      try {
        return await Promise.race([answer(request, tell, signal), stopped]);
      } catch (error) {
        worker?.terminate();
        worker = null;
        throw error;
      } finally {
        running = false;
      }
    });
    queue = turn.catch(() => {});
    return Promise.race([turn, stopped]);
  }

  const live = { check, pageData, part: (name, n, text) => ((parts[name] ??= [])[n] = text) };
  return live;
})();
