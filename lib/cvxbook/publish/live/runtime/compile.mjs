// node compile.mjs FOLDER runs compile.py in Pyodide's Python, with the folder at /files.
import { readFileSync } from "node:fs";
import { loadPyodide } from "pyodide";

try {
  const python = await loadPyodide();
  python.mountNodeFS("/files", process.argv[2]);
  python.runPython(readFileSync(new URL("compile.py", import.meta.url), "utf8"));
} catch (error) {
  console.error(error.message.trim().split("\n").slice(-6).join("\n"));
  process.exitCode = 1;
}
