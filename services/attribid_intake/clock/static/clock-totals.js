// A quote's line totals and their sum, exactly as the service works them out.

import { readTyped, shown, toUnits } from "./amounts.js";

const QUANTITY_DECIMALS = 6;
const totals = new WeakMap();

function read(input, form, decimals) {
  try {
    return input?.value.trim() ? readTyped(input.value, { ...form.dataset, decimals }) : null;
  } catch {
    // The service names the fault when the form is sent.
    return null;
  }
}

/** The price of the cheapest complete combination, or null while there is none. */
function lowestPrice(line, form) {
  const groups = new Map();
  for (const row of line.querySelectorAll("[data-group]:not([data-optional])")) {
    const price = read(row.querySelector("input"), form, Number(line.dataset.decimals));
    const least = groups.get(row.dataset.group) ?? null;
    groups.set(row.dataset.group, least === null || (price !== null && price < least) ? price : least);
  }
  const prices = [...groups.values()];
  return prices.includes(null) ? null : prices.reduce((sum, price) => sum + price, 0n);
}

/** Price times quantity over the basis, rounded once, half up. */
function lineTotal(line, form) {
  const price = lowestPrice(line, form);
  if (price === null) return null;
  const most = toUnits(line.dataset.quantity, QUANTITY_DECIMALS);
  const capacity = read(line.querySelector(".capacity input"), form, QUANTITY_DECIMALS) ?? most;
  const exact = price * (capacity < most ? capacity : most) * 10n ** BigInt(form.dataset.totalDecimals);
  const divisor = BigInt(line.dataset.basis) * 10n ** BigInt(Number(line.dataset.decimals) + QUANTITY_DECIMALS);
  return (2n * exact + divisor) / (2n * divisor);
}

/** Work out the line that changed, or else every line, and then the sum. */
export function showTotals(form, changed) {
  const decimals = Number(form.dataset.totalDecimals);
  const lines = [...form.querySelectorAll(".line[data-quantity]")];
  for (const line of lines.filter((each) => !changed || each === changed)) {
    const total = lineTotal(line, form);
    const label = line.matches(".has-choices") ? "total, at least" : "total";
    totals.set(line, total);
    line.querySelector("[data-total]").textContent = total === null ? "" : shown(total, decimals);
    line.querySelector("[data-total-label]").textContent = total === null ? "" : label;
  }
  const sum = form.querySelector("#sum");
  if (!sum) return;
  const known = lines.map((line) => totals.get(line)).filter((total) => total !== null);
  sum.hidden = !known.length;
  sum.querySelector("output").textContent = shown(known.reduce((a, b) => a + b, 0n), decimals);
}
