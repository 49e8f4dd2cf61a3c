// The Bench page during a run: its keys, its switches and its live readings.
if ($("#controls")) {
  const controls = $("#controls");
  const { note, point: notedPoint } = $(".noting").elements;
  let pressed = null; // the last press of a bench button, until a typed reading changes
  let touched = 0; // when a switch was last moved here, so that the server's older state won't undo it

  const typedFields = () => [...controls.querySelectorAll(".typed input")];
  const firstEmpty = () => typedFields().find((field) => !field.disabled && !field.value);

  // The next empty reading; or else an earlier one that a point can't do without.
  function emptyAfter(field) {
    const fields = typedFields();
    const empty = fields.filter((one) => !one.disabled && !one.value);
    const needed = empty.find((one) => !("optional" in one.dataset));
    if (needed === field) return;
    return empty.find((one) => fields.indexOf(one) > fields.indexOf(field)) ?? needed;
  }

  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const target = event.target;
    const typing = target.matches("input:not([type=range], [type=checkbox])");
    const key = event.key === "Enter" ? " " : event.key.toLowerCase();
    if (event.repeat && event.key === "Enter") return event.preventDefault();
    const reading = typing && target.form === controls;
    if (reading && event.key === "Enter" && emptyAfter(target)) {
      // Enter goes on to the next empty reading, and captures after the last.
      event.preventDefault();
      emptyAfter(target).focus();
    }
    // No reading begins with a letter; and Force is offered only once they are all typed.
    const isCommand = key === "escape" || (reading && key !== " " && (!target.value || key === "f"));
    if (typing && !isCommand) return;
    if (key === " " && target.matches("button, a, [type=checkbox]")) return;
    const control = $(`[data-key="${CSS.escape(key)}"]`);
    if (!control) return;
    event.preventDefault();
    if (event.repeat) return;
    // A stray key must not do what only a deliberate press of its button does at once.
    if (!control.dataset.confirmKey || confirm(control.dataset.confirmKey)) control.click();
  });

  controls.addEventListener("sending", ({ detail }) => {
    // A reading belongs to the flow at the time when it was last changed.
    for (const field of typedFields().filter((one) => editedAt.has(one))) {
      detail.fields[field.name.replace("typed.", "age_ms.")] = Date.now() - editedAt.get(field);
    }
    Object.assign(detail.fields, { note: note.value, point: notedPoint.value });
  });
  controls.addEventListener("sent", ({ detail }) => (pressed = detail.reply));

  // A note stays with the point that it was begun on, through later captures and a reload.
  note.addEventListener("input", () => notedPoint.dispatchEvent(new Event("input", { bubbles: true })));
  const noteOnLastPoint = () => {
    notedPoint.defaultValue = Math.max(1, controls.elements.version.value.split("-")[1]);
    if (!note.value && document.activeElement !== notedPoint) notedPoint.value = notedPoint.defaultValue;
  };
  queueMicrotask(noteOnLastPoint); // once the drafts are back

  // Those of earlier points and runs have been captured, or shown on the Start page.
  for (const key of Object.keys(localStorage).filter((one) => one.startsWith("draft:bench:"))) {
    if (key !== `draft:${controls.dataset.draft}`) localStorage.removeItem(key);
  }

  const moved = (field) => {
    touched = Date.now();
    post("/act", JSON.stringify({ do: field.dataset.do, [field.name]: valueOf(field) }));
  };
  document.addEventListener("change", ({ target }) => {
    if (target.dataset.do && target.type === "checkbox") moved(target);
  });
  document.addEventListener("input", ({ target }) => {
    if (target.type === "range") moved(target);
    if (!pressed || target.form !== controls) return;
    pressed.then(() => post("/act", JSON.stringify({ do: "edit" })));
    pressed = null;
  });

  // After a tap, the pedal must still capture rather than press that control again.
  document.addEventListener("click", (event) => {
    if (!event.detail || !event.target.closest("button, .switch")) return;
    setTimeout(() => {
      if (!document.activeElement.matches("button, [type=checkbox]")) return;
      document.activeElement.blur();
      firstEmpty()?.focus();
    });
  });

  document.addEventListener("live", ({ detail: live }) => {
    swap(live.html, { onlyNew: true });
    // The counts of points, zeros and refused readings.
    const stored = (text) => [1, 2, 4].map((place) => text.split("-")[place]).join();
    let moveOn = stored(live.version) !== stored(controls.elements.version.value);
    controls.elements.version.value = live.version;
    if (moveOn) {
      noteOnLastPoint();
      forgetDraft(controls);
      controls.dataset.draft = live.draft;
      typedFields().forEach((field) => (field.value = ""));
      complain(controls, "");
    }
    for (const field of typedFields()) {
      const name = field.name.slice("typed.".length);
      field.placeholder = live.as_before[name] ?? "";
      const idle = !live.to_type.includes(name); // as a volume is, at a zero
      moveOn ||= idle !== field.disabled;
      field.disabled = idle;
    }
    if (moveOn && !document.activeElement.matches(".noting input, #review *")) firstEmpty()?.focus();
    if (Date.now() - touched < 1000) return;
    for (const [name, value] of Object.entries(live.controls)) {
      const field = $(`[data-do][name=${name}]`);
      if (field) setValue(field, String(value));
    }
    // So that Resume can offer it again after a crash.
    localStorage.setItem(`automatic:${controls.dataset.run}`, live.controls.automatic);
  });
}

// The Start page shows what belongs to the chosen bench, and nothing of another's.
if (document.body.dataset.page === "start") {
  const offer = () => {
    for (const set of document.querySelectorAll("fieldset[data-bench]")) {
      set.hidden = set.disabled = set.dataset.bench !== set.form.elements.bench.value;
    }
    for (const note of document.querySelectorAll("[data-if-draft]")) note.hidden = !hasDraft(note.dataset.ifDraft);
  };
  // The run may have been ended from another browser, which could not know of them.
  const drafts = Object.keys(localStorage).filter((key) => key.startsWith("draft:bench:"));
  const typed = drafts.flatMap((key) => Object.entries(draftOf(key.slice("draft:".length))));
  $("#left-over b").textContent = typed.filter(([, one]) => one.value).map(([name, one]) => `${name.slice("typed.".length)} ${one.value}`).join("; ");
  $("#left-over").hidden = !$("#left-over b").textContent;

  document.addEventListener("change", offer);
  addEventListener("pageshow", offer);
  for (const box of document.querySelectorAll("[data-automatic]")) {
    box.checked = localStorage.getItem(`automatic:${box.dataset.automatic}`) === "true";
  }
}
