// The Web Worker. Its first message brings the files, and each later one a request for _check.py.
const asModule = (bytes) =>
  import(`data:text/javascript,${encodeURIComponent(new TextDecoder().decode(bytes))}`);

async function start(files) {
  // Pyodide asks for its files by address. They are here already, and nothing else is fetched.
  self.fetch = async (address) => {
    const name = String(address).replace("cvxbook://live/", "");
    const type = name.endsWith(".wasm") ? "application/wasm" : "application/octet-stream";
    if (!files[name]) throw new TypeError("a cell on this page cannot use the network");
    return new Response(files[name], { headers: { "Content-Type": type } });
  };
  const { loadPyodide } = await asModule(files["pyodide.mjs"]);
  const python = await loadPyodide({
    indexURL: "cvxbook://live/",
    createPyodideModule: (await asModule(files["pyodide.asm.mjs"])).default,
    lockFileContents: new TextDecoder().decode(files["pyodide-lock.json"]),
    env: { PYTHONHASHSEED: "0" },
  });
  python.FS.writeFile("/lib/cvxbook.zip", new Uint8Array(files["cvxbook.zip"]));
  python.runPython("import sys; sys.path.append('/lib/cvxbook.zip')");
  return python.pyimport("cvxbook.publish.live._check").check;
}

let check;
self.onmessage = async ({ data }) => {
  try {
    if (check) return postMessage({ reply: check(data) });
    check = await start(data);
    postMessage({ reply: "null" });
  } catch (error) {
    postMessage({ failure: String(error?.message ?? error) });
  }
};
