// A reader's answers, kept in the browser. Each has its own key, so that two tabs lose nothing.
// The format is described in the manual, under "Checking in the browser".
cvxbookLive.answers = (() => {
  const FORMAT = 1;
  const key = (label) => `cvxbook:answer:${label}`;

  // Returns what is stored, null if nothing is, and undefined if it cannot be read.
  function read(label) {
    try {
      const record = JSON.parse(localStorage.getItem(key(label)));
      const known = record?.format === FORMAT && typeof record.answer === "string";
      return record === null || known ? record : undefined;
    } catch {
      return undefined;
    }
  }

  // Returns why the change was not kept, if it was not. What cannot be read is not overwritten.
  function write(label, change) {
    try {
      const text = localStorage.getItem(key(label));
      const old = read(label);
      if (old === undefined) localStorage.setItem(`cvxbook:unread:${label}:${Date.now()}`, text);
      const record = { solved: null, ...old, ...change, format: FORMAT };
      localStorage.setItem(key(label), JSON.stringify(record));
    } catch {
      return "This browser does not keep your answer. Download it before you leave.";
    }
  }

  // The chapter's study notebook, with these answers in its blanks.
  function download(name, { notebook, exercises }, answers) {
    const ids = new Map(answers.map(([label, text]) => [exercises[label].id, text]));
    const cells = notebook.cells.map((cell) => ({ ...cell, source: ids.get(cell.id) ?? cell.source }));
    const text = JSON.stringify({ ...notebook, cells }, null, 1);
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" }));
    link.download = `${name}-answers.ipynb`;
    link.click();
  }

  return { key, read, write, download };
})();
