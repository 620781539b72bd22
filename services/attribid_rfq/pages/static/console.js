// Starts a form that has no times yet in the reader's own time zone.
"use strict";

{
  const zone = document.getElementById("zone");
  const own = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const times = [...document.querySelectorAll("input[type=datetime-local]")];
  const isListed = zone && [...zone.options].some((option) => option.value === own);
  if (isListed && zone.value === "UTC" && times.every((time) => !time.value)) zone.value = own;
}
