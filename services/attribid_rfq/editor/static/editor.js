// The RFQ form. It works without this script, which only keeps it up to date while you type.
"use strict";

{
  const form = document.getElementById("editor");
  const isForBots = () => form.elements.format.value === "bots";

  // The server works out the totals, so that numbers are read exactly as they will be saved.
  let latest = 0;
  async function updateTotals() {
    const request = ++latest;
    const body = new FormData(form);
    body.delete("sheet");
    body.set("rows", "totals");
    const response = await fetch(form.getAttribute("action"), { method: "POST", body }).catch(() => null);
    const page = new DOMParser().parseFromString(response?.ok ? await response.text() : "", "text/html");
    if (request !== latest) return;
    for (const total of form.querySelectorAll("[data-total]")) {
      total.replaceChildren(...(page.getElementById(total.id)?.childNodes ?? []));
    }
  }

  function describeLimits() {
    for (const limit of form.querySelectorAll(".limit:not([placeholder='see details'])")) {
      limit.placeholder = isForBots() ? "needed" : "optional";
    }
  }

  // Bots need no days for a first round. The choice follows the format until the buyer makes it.
  let followsFormat = "new" in form.dataset && form.elements.first_round.value === "until";

  form.addEventListener("change", ({ target }) => {
    if (target.name === "first_round") followsFormat = false;
    if (target.name === "format") {
      describeLimits();
      if (followsFormat) form.elements.first_round.value = isForBots() ? "same" : "until";
    }
    if (target.name === "currency" || target.name.startsWith("lots[")) updateTotals();
  });
  describeLimits();
}
