// The Import page: a sheet that is dropped, chosen or pasted, and the form that says how to read it.
// The server draws that form from its own fields, so the draft is all of them, sent again.
if ($("#upload")) {
  const [upload, reading, DRAFT] = [$("#upload"), $("#reading"), "import-reading"];
  const { sheet, cells } = upload.elements;
  let kept = draftOf(DRAFT).fields?.value ?? {}; // until the form is drawn with them
  let [held, turn, isDone] = [kept.upload, 0, false];
  let typingTimer, changeTimer;

  function keep() {
    if (isDone) return;
    const own = [...reading.querySelectorAll(FIELDS)].filter((one) => one.type !== "radio" || one.checked);
    const value = { ...kept, ...Object.fromEntries(own.map((one) => [one.name, valueOf(one)])), upload: held };
    keepDraft(DRAFT, { fields: { value, at: Date.now() } });
  }

  function forget() {
    isDone = true;
    keepDraft(DRAFT, {});
    keepDraft(upload.dataset.draft, {});
  }

  // From here until the new sheet is drawn, Store would store the one before it.
  function wait() {
    clearTimeout(typingTimer);
    [held, isDone] = [undefined, false];
    reading.classList.add("waiting");
    keep();
    return ++turn;
  }

  async function draw() {
    reading.hidden = false;
    const own = turn;
    await send(reading, kept);
    if (own === turn && held) reading.classList.remove("waiting");
  }

  async function read(content, name) {
    const own = wait();
    const url = `/import/upload?hold=true&name=${encodeURIComponent(name)}`;
    const isTooLarge = content.size > upload.dataset.limit;
    const reply = isTooLarge ? { error: `${name}: ${upload.dataset.tooLarge}` } : await ask(url, { method: "POST", body: content });
    if (own !== turn) return;
    complain(upload, reply?.error);
    held = reply?.upload;
    if (held) draw();
    else reading.hidden = true;
  }

  const readCells = () => (cells.value.trim() ? read(new Blob([cells.value]), "") : (reading.hidden = true));

  sheet.addEventListener("change", () => sheet.files[0] && read(sheet.files[0], sheet.files[0].name));
  sheet.addEventListener("click", () => (sheet.value = "")); // so that a corrected file is read again
  cells.addEventListener("input", () => {
    wait();
    typingTimer = setTimeout(readCells, 400);
  });
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    const [file] = event.dataTransfer.files;
    if (!file) return;
    event.preventDefault();
    read(file, file.name);
  });

  reading.addEventListener("sending", ({ detail: { fields } }) => held && (fields.upload = held));
  reading.addEventListener("input", keep);
  reading.addEventListener("swapped", () => {
    kept = {};
    keep();
  });
  reading.addEventListener("taken", ({ detail: { reply } }) => (reply.go || reply.stored) && forget());

  // A reading that was asked for after Store would wipe Store's answer.
  reading.addEventListener("change", (event) => {
    event.stopPropagation();
    const later = () => {
      clearTimeout(changeTimer);
      changeTimer = setTimeout(() => (pointerDown && event.target.tagName === "INPUT" ? later() : held && send(reading)), 50);
    };
    later();
  });
  reading.addEventListener("submit", (event) => {
    clearTimeout(changeTimer);
    if (!reading.classList.contains("waiting")) return;
    event.preventDefault();
    event.stopPropagation();
  });
  reading.addEventListener("click", ({ target }) => {
    if (target.closest("[data-sets]")) clearTimeout(changeTimer);
    if (target.id !== "start-again" || !confirm(upload.dataset.again)) return;
    forget();
    upload.reset();
    location.reload();
  });

  queueMicrotask(async () => {
    if (cells.value.trim() && !(held && kept.source !== "")) return readCells();
    if (!held) return;
    const own = turn;
    const reply = await ask("/import/read", { method: "POST", body: JSON.stringify(kept) });
    if (own !== turn || !reply) return;
    if (!reply.html) held = undefined; // what was typed waits for the sheet to be dropped again
    keep();
    swap(reply.html);
    complain(reply.html ? reading : upload, reply.error);
  });
}
