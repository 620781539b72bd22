// Starts the RFQ form in the reader's own time zone. The server writes its times in UTC.
"use strict";

{
  const zone = document.querySelector("[data-untouched] #zone");
  const own = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if (zone?.value === "UTC" && [...zone.options].some((option) => option.value === own)) {
    zone.value = own;
    for (const time of document.querySelectorAll("input[type=datetime-local]")) {
      if (!time.value) continue;
      const moment = new Date(`${time.value}Z`);
      time.value = new Date(moment - moment.getTimezoneOffset() * 60_000).toISOString().slice(0, 19);
    }
  }
}
